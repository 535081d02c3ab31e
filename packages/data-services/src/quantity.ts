import { invalidInput } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import { invalidResponse } from './errors.js';

/** A whole number: a number, a bigint, or hex or decimal text. */
export type Quantity = number | bigint | string;

const HEX = /^0x[0-9a-f]{1,64}$/iu;

export function toHex(value: bigint | number): Hex {
  return `0x${value.toString(16)}`;
}

/** Undefined unless `value` is a `Quantity`. */
export function toQuantity(value: unknown): bigint | undefined {
  return (typeof value === 'number' &&
    Number.isSafeInteger(value) &&
    value >= 0) ||
    (typeof value === 'bigint' && value >= 0n) ||
    (typeof value === 'string' &&
      (HEX.test(value) || /^\d{1,78}$/u.test(value)))
    ? BigInt(value)
    : undefined;
}

/** Reads a caller's number. */
export function readQuantity(value: unknown, field: string): bigint {
  const quantity = toQuantity(value);
  if (quantity === undefined) {
    throw invalidInput(
      `\`${field}\` must be a whole number, given as a number, a bigint, or hex or decimal text.`,
    );
  }
  return quantity;
}

/** Reads a node's number. Only hex will do: `BigInt` takes `''` and `false` for zero. */
export function decodeQuantity(value: unknown, what: string): bigint {
  if (typeof value !== 'string' || !HEX.test(value)) {
    throw invalidResponse(`has ${what} that is not a hex number`);
  }
  return BigInt(value);
}
