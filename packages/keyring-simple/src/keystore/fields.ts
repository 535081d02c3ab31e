import type { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import { hexToBytes } from '@noble/hashes/utils.js';

/**
 * Returns the field at a dotted path. Letter case is ignored, because wallets
 * differ in it.
 */
export function fieldAt(json: unknown, path: string): unknown {
  let value = json;
  for (const name of path.toLowerCase().split('.')) {
    value = isRecord(value)
      ? Object.entries(value).find(([key]) => key.toLowerCase() === name)?.[1]
      : undefined;
  }
  return value ?? undefined;
}

export function badField(path: string, expected: string): KeyringError {
  return invalidInput(
    `The keystore's \`${path}\` must be ${expected}. Use an unedited copy of the file, or export it again from its wallet.`,
  );
}

export function bytesAt(
  json: unknown,
  path: string,
  length?: number,
): Uint8Array {
  const value = fieldAt(json, path);
  if (typeof value === 'string') {
    const digits = value.replace(/^0x/iu, '');
    const fits =
      length === undefined
        ? digits.length % 2 === 0
        : digits.length === length * 2;
    if (fits && !/[^0-9a-fA-F]/u.test(digits)) {
      return hexToBytes(digits);
    }
  }
  throw badField(path, `${length ?? 'whole'} bytes in hex`);
}

/** Reads a whole number above zero, which some wallets write as text. */
export function countAt(json: unknown, path: string): number {
  const value = fieldAt(json, path);
  const count =
    typeof value === 'string' && /^\d+$/u.test(value) ? Number(value) : value;
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 1) {
    throw badField(path, 'a whole number above zero');
  }
  return count;
}

export function choiceAt<Choice extends string>(
  json: unknown,
  path: string,
  choices: readonly Choice[],
): Choice {
  const value = fieldAt(json, path);
  const name = typeof value === 'string' ? value.toLowerCase() : undefined;
  const choice = choices.find((known) => known === name);
  if (choice === undefined) {
    throw badField(path, choices.join(' or '));
  }
  return choice;
}
