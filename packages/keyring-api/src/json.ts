import type { Json } from '@metamask/utils';

import { isRecord } from './input.js';

/** Undefined for text that is not JSON. The error is dropped, as it quotes the text. */
export function tryParseJson(text: string): Json | undefined {
  try {
    const parse: (json: string) => Json = JSON.parse;
    return parse(text);
  } catch {
    return undefined;
  }
}

/** For a value that is known to be JSON. */
export function isJsonObject(value: unknown): value is Record<string, Json> {
  return isRecord(value);
}

/** An own property only, so that `constructor` or a polluted prototype gives nothing. */
export function own<Value>(
  record: Readonly<Record<string, Value>>,
  key: string,
): Value | undefined {
  return Object.prototype.hasOwnProperty.call(record, key)
    ? record[key]
    : undefined;
}
