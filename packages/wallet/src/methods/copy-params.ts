import type { Json } from '@metamask/utils';

import { invalidParams } from '../errors.js';

/**
 * A copy of `params` as JSON would carry them. Strings are set aside meanwhile and
 * then shared with the original, as escaping could make them six times as long.
 */
export function copyParams(params: unknown): Json | undefined {
  const strings: string[] = [];
  const setAside = (_key: string, value: unknown): unknown =>
    typeof value === 'string' || value instanceof String
      ? String(strings.push(String(value)) - 1)
      : value;
  const putBack = (_key: string, value: unknown): unknown =>
    typeof value === 'string' ? strings[Number(value)] : value;
  const parse: (json: string, reviver: typeof putBack) => { params?: Json } =
    JSON.parse;
  try {
    return parse(JSON.stringify({ params }, setAside), putBack).params;
  } catch {
    throw invalidParams('`params` must hold only JSON values.');
  }
}
