import { invalidInput, isBytes } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

/** Any number of digits, so possibly not whole bytes. */
export function isHex(value: unknown): value is Hex {
  return typeof value === 'string' && /^0x[0-9a-fA-F]*$/u.test(value);
}

export function toHex(bytes: Uint8Array): Hex {
  return `0x${bytesToHex(bytes)}`;
}

export function fromHex(hex: string): Uint8Array {
  return hexToBytes(hex.slice(2));
}

/** 32 bytes, big-endian, in two's complement. */
export function toWord(value: bigint): Uint8Array {
  return hexToBytes(BigInt.asUintN(256, value).toString(16).padStart(64, '0'));
}

/** Reads hex text or a Uint8Array as lower-case hex, of `size` bytes if given. */
export function readHex(value: unknown, field: string, size?: number): Hex {
  const hex = isBytes(value) ? toHex(value) : value;
  if (!isHex(hex)) {
    throw invalidInput(`\`${field}\` must be bytes: 0x, then hex digits.`);
  }
  if (hex.length % 2 !== 0) {
    throw invalidInput(
      `\`${field}\` has an odd number of hex digits, so its bytes are uncertain. Give two digits for each byte.`,
    );
  }
  const length = hex.length / 2 - 1;
  if (size !== undefined && length !== size) {
    throw invalidInput(`\`${field}\` must be ${size} bytes, not ${length}.`);
  }
  return `0x${hex.slice(2).toLowerCase()}`;
}
