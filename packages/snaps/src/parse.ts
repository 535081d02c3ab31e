import { isJsonObject } from '@keyward/keyring-api/internal';
import { define, pattern, size, string, validate } from '@metamask/superstruct';
import type { Struct } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { invalidParams, quote } from './errors.js';

export type JsonObject = Record<string, Json>;

/** For what came out of `JSON.parse`, where all that is present is JSON. */
function isJson(value: unknown): value is Json {
  return value !== undefined;
}

export const json = /* @__PURE__ */ define<Json>('JSON', isJson);

export const jsonObject = /* @__PURE__ */ define<JsonObject>(
  'object',
  isJsonObject,
);

export const shortText = /* @__PURE__ */ size(string(), 1, 2048);

/** CAIP-2. */
export const chainId = /* @__PURE__ */ pattern(
  string(),
  /^[-a-z0-9]{3,8}:[-\w]{1,32}$/u,
);

/** The value if it fits `struct`; otherwise an error that names the field. */
export function parse<Value, Schema>(
  value: unknown,
  struct: Struct<Value, Schema>,
  subject: string,
  fail: (message: string) => Error = invalidParams,
): Value {
  const result = validate(value, struct);
  if (!result[0]) {
    return result[1];
  }
  const { path, message, type } = result[0];
  const place = path.length > 0 ? ` at ${quote(path.join('.'))}` : '';
  // The library goes on to quote the value, which may be a secret.
  const expected = /(?:^| -- )Expected (.*?),? but received/su.exec(message);
  const fault =
    type === 'never'
      ? 'no such field is known'
      : `expected ${expected?.[1] ?? 'another value'}`;
  throw fail(`Invalid ${subject}${place}: ${fault}. Correct it and try again.`);
}

/** A copy that holds only JSON, without the fields that were `undefined`. */
export function toJson(value: unknown, subject: string): Json {
  try {
    const copy: unknown = JSON.parse(JSON.stringify(value ?? null));
    if (isJson(copy)) {
      return copy;
    }
  } catch {
    // Reported below.
  }
  throw invalidParams(
    `Invalid ${subject}: only JSON can be sent. Leave out functions, big integers and cycles.`,
  );
}
