import type { TypedData, TypedField } from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import { isList } from '@keyward/keyring-api/internal';
import { assertComplete, cannotSign } from '@keyward/keyring-hardware/internal';
import { utf8ToBytes } from '@noble/hashes/utils.js';

// The device is told an array's length in one byte, and a value's in two.
const MAX_ITEMS = 255;
const MAX_VALUE_BYTES = 65_535;

/** A field's definition must fit in one command, beside three bytes of framing. */
const MAX_DEFINITION_LENGTH = 252;

export const LEDGER = 'Ledger';

/**
 * Refuses typed data that cannot be sent field by field. Ledger's kit would
 * send it cut short or reordered, and the user would approve another message.
 */
export function assertStreamable(data: TypedData): void {
  for (const [name, fields] of Object.entries(data.types)) {
    assertName(name);
    if (/^(u?int|bytes)\d+$/u.test(name) || name.length > MAX_ITEMS) {
      throw badName();
    }
    fields.forEach(assertField);
  }
  assertComplete(LEDGER, data, assertSize);
}

function assertField({ name, type }: TypedField): void {
  assertName(name);
  // The kit keeps fields in an object, which moves numeric keys to the front.
  if (
    /^\d+$/u.test(name) ||
    name.length + type.length > MAX_DEFINITION_LENGTH
  ) {
    throw badName();
  }
  if (/^u?int(\[|$)/u.test(type)) {
    throw cannotSign(
      LEDGER,
      'typed data with the type `int` or `uint`',
      'Give it a size, as in `uint256`.',
    );
  }
  if (type.match(/\d+(?=\])/gu)?.some((size) => Number(size) > MAX_ITEMS)) {
    throw tooLarge('types', 'an array of over 255 items');
  }
}

function assertName(name: string): void {
  if (!/^[ -~]+$/u.test(name) || name === '__proto__') {
    throw badName();
  }
}

function assertSize(type: string, value: unknown, path: string): void {
  if (isList(value) && value.length > MAX_ITEMS) {
    throw tooLarge(path, 'an array of over 255 items');
  }
  if (typeof value === 'string') {
    const size =
      type === 'string' ? utf8ToBytes(value).length : value.length / 2 - 1;
    if (size > MAX_VALUE_BYTES) {
      throw tooLarge(path, 'a value of over 65,535 bytes');
    }
  }
}

function badName(): KeyringError {
  return cannotSign(
    LEDGER,
    'typed data with such a name in `types`',
    'Use short ASCII names that are neither numbers nor Solidity types, or use another account.',
  );
}

function tooLarge(path: string, what: string): KeyringError {
  return new KeyringError(
    'limit-exceeded',
    `\`${path}\` has ${what}, which a Ledger cannot take. Send less, or use another account.`,
  );
}
