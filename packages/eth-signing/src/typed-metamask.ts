// What MetaMask hashes for the values of typed data that keyrings refuse.
// Only the provider reads these forms, and it shows the user what they became.
import { isBytes } from '@keyward/keyring-api/internal';
import {
  SignTypedDataVersion,
  TypedDataUtils,
  typedSignatureHash,
} from '@metamask/eth-sig-util/sign-typed-data';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { decodeUtf8, fromHex, toHex } from './bytes.js';
import { WORD } from './typed-hash.js';
import { readAtom } from './typed-values.js';
import type { Atom } from './typed-values.js';

/** The library's time grows with the square of the length of a number or an address. */
const MAX_WORD_TEXT = 256;

/**
 * The value in normal form that hashes as `value` does in MetaMask. Undefined if
 * MetaMask refuses it, or if what it hashes is not a value of the type.
 */
export function atomAsMetaMask(
  type: string,
  value: unknown,
  isVersion1: boolean,
): Atom | undefined {
  try {
    const atom = readAtom(type, reinterpret(type, value), 'value');
    // Version 1 has rules of its own, so there the two hashes are compared.
    const hashV1 = (item: unknown): string =>
      typedSignatureHash([{ name: 'value', type, value: item }]);
    return !isVersion1 || hashV1(value) === hashV1(atom) ? atom : undefined;
  } catch {
    return undefined;
  }
}

function reinterpret(type: string, value: unknown): unknown {
  if (type === 'bytes') {
    return looseBytes(value);
  }
  if (type === 'string') {
    // A number stands for its bytes, not its digits.
    const bytes = value === null ? new Uint8Array() : looseBytes(value);
    return bytes && decodeUtf8(bytes);
  }
  const fitsWord =
    typeof value === 'string' || isBytes(value)
      ? value.length <= MAX_WORD_TEXT
      : typeof value !== 'object';
  return fitsWord ? decodeWord(type, encodeWord(type, value)) : undefined;
}

function looseBytes(value: unknown): Uint8Array | undefined {
  const isCount =
    typeof value === 'number' && Number.isSafeInteger(value) && value >= 0;
  const text = isCount ? `0x${value.toString(16)}` : value;
  if (typeof text !== 'string') {
    return undefined;
  }
  if (!/^0[xX][\da-fA-F]+$/u.test(text)) {
    return utf8ToBytes(text);
  }
  return fromHex(text.length % 2 === 0 ? text : `0x0${text.slice(2)}`);
}

/** Has MetaMask's library encode the value, as the one field of a struct. */
function encodeWord(type: string, value: unknown): Uint8Array {
  return TypedDataUtils.encodeData(
    'Struct',
    { value },
    { Struct: [{ name: 'value', type }] },
    SignTypedDataVersion.V4,
  ).subarray(WORD);
}

function decodeWord(type: string, word: Uint8Array): unknown {
  if (type.startsWith('bytes')) {
    const size = Number(type.slice('bytes'.length));
    const fits = word.subarray(size).every((byte) => byte === 0);
    return fits ? word.subarray(0, size) : undefined;
  }
  if (type === 'address') {
    return toHex(word.subarray(WORD - 20));
  }
  const integer = BigInt(toHex(word));
  if (type === 'bool') {
    return integer === 1n;
  }
  return type.startsWith('int') ? BigInt.asIntN(256, integer) : integer;
}
