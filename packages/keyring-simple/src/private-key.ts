import { CURVE_ORDER } from '@keyward/eth-signing/internal';
import type { KeyringError } from '@keyward/keyring-api';
import {
  invalidInput,
  isBytes,
  withoutLastMatch,
} from '@keyward/keyring-api/internal';
import { hexToBytes } from '@noble/hashes/utils.js';

export const KEY_LENGTH = 32;

/** Matches the zero-width and direction marks that can come along when text is copied. */
const INVISIBLE = /[\u200B-\u200F\u202A-\u202E\u2060\u2066-\u2069]/gu;

const QUOTED = /^["'`\u2018\u201C](\w*)["'`\u2019\u201D]$/u;

/**
 * Reads a key that is given as hex text or as bytes. The result is a new array,
 * which the caller must zero.
 *
 * @param subject - The name that error messages use for the key.
 */
export function readPrivateKey(value: unknown, subject: string): Uint8Array {
  const key = toBytes(value, subject);
  const scalar = key.reduce((sum, byte) => sum * 256n + BigInt(byte), 0n);
  if (scalar === 0n) {
    throw notAKey(subject, 'is zero, which is no key');
  }
  if (scalar >= CURVE_ORDER) {
    key.fill(0);
    throw notAKey(subject, 'is at or past the order of the secp256k1 curve');
  }
  return key;
}

function toBytes(value: unknown, subject: string): Uint8Array {
  if (typeof value === 'string') {
    return withoutLastMatch(() => hexToBytes(readDigits(value, subject)));
  }
  if (!isBytes(value)) {
    throw invalidInput(`${subject} must be hex text or a Uint8Array.`);
  }
  if (value.length !== KEY_LENGTH) {
    throw invalidInput(
      `${subject} has ${value.length} bytes, but a private key has 32. Pass hex text as a string.`,
    );
  }
  return new Uint8Array(value);
}

function readDigits(text: string, subject: string): string {
  const digits = text
    .replace(INVISIBLE, '')
    .trim()
    .replace(QUOTED, '$1')
    .replace(/^0x/iu, '');
  const firstNonHex = digits.search(/[^0-9a-fA-F]/u);
  if (digits.startsWith('{')) {
    throw invalidInput(
      `${subject} looks like a keystore. Pass it as \`keystore\`, with its \`password\`.`,
    );
  }
  if (firstNonHex !== -1) {
    throw notAKey(
      subject,
      `has a character that is not a hex digit, at position ${firstNonHex + 1} (not counting 0x)`,
    );
  }
  // A short key is never padded, because a digit lost from its end would give
  // another account.
  if (digits.length !== KEY_LENGTH * 2) {
    const hint = digits.length === 40 ? ', as an address does' : '';
    throw notAKey(
      subject,
      `has ${digits.length} hex digits${hint}, but a private key has 64`,
    );
  }
  return digits;
}

function notAKey(subject: string, fault: string): KeyringError {
  return invalidInput(
    `${subject} ${fault}. Copy the whole key again from its source.`,
  );
}
