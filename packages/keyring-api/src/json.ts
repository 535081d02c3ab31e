import type { Json } from '@metamask/utils';

import { isRecord } from './input.js';

/**
 * Returns undefined if the text is not JSON. The parser's error is dropped,
 * because it quotes the text.
 */
export function tryParseJson(text: string): Json | undefined {
  try {
    const parse: (json: string) => Json = JSON.parse;
    return parse(text);
  } catch {
    return undefined;
  }
}

/** Narrows a value to a JSON object. Use it only on a value that is known to be JSON. */
export function isJsonObject(value: unknown): value is Record<string, Json> {
  return isRecord(value);
}

/**
 * Reads an own property only, so that `constructor` or a polluted prototype gives
 * undefined.
 */
export function own<Value>(
  record: Readonly<Record<string, Value>>,
  key: string,
): Value | undefined {
  return Object.prototype.hasOwnProperty.call(record, key)
    ? record[key]
    : undefined;
}
