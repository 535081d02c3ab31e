import { KeyringError } from '@keyward/keyring-api';
import {
  decodeText,
  invalidInput,
  isBytes,
  isRecord,
} from '@keyward/keyring-api/internal';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

import { badField, bytesAt, choiceAt, countAt, fieldAt } from './fields.js';
import type { Kdf } from './kdf.js';
import { assertCostWithinLimits } from './kdf.js';

const MAX_BYTES = 2 ** 20;

const AES_BLOCK = 16;

const CIPHERS = ['aes-128-ctr', 'aes-128-cbc'] as const;

type EncryptedKey = {
  cipher: (typeof CIPHERS)[number];
  iv: Uint8Array;
  ciphertext: Uint8Array;
  /** The address is in lower case. Only a version 3 keystore may leave it out. */
  address: string | undefined;
};

export type Keystore =
  | (EncryptedKey & { format: 'presale' })
  | (EncryptedKey & { format: 'v1' | 'v3'; kdf: Kdf; mac: Uint8Array });

const USUAL_PATHS = {
  kdf: 'crypto.kdf',
  params: 'crypto.kdfparams',
  salt: 'crypto.kdfparams.salt',
  iv: 'crypto.cipherparams.iv',
};

/** The first version 1 files had a layout of their own. */
const EARLY_PATHS = {
  kdf: 'Crypto.KeyHeader.Kdf',
  params: 'Crypto.KeyHeader.KdfParams',
  salt: 'Crypto.Salt',
  iv: 'Crypto.IV',
};

/**
 * Checks everything that can be checked without the password, including the
 * limits on cost.
 */
export function parseKeystore(input: unknown): Keystore {
  const json = parseJson(toText(input));
  if (fieldAt(json, 'encseed') !== undefined) {
    return parsePresale(json);
  }
  if (fieldAt(json, 'crypto.checksum') !== undefined) {
    throw invalidInput(
      "`keystore` is a validator's keystore (EIP-2335), whose key is not an account's. Use the account's own keystore.",
    );
  }
  if (!isRecord(fieldAt(json, 'crypto'))) {
    throw invalidInput(
      '`keystore` is JSON, but not one keystore: it has no `crypto` object. Check that it is the right file.',
    );
  }
  const version = countAt(json, 'version');
  if (version !== 1 && version !== 3) {
    throw badField('version', '1 or 3');
  }
  return parseVersioned(json, version === 1 ? 'v1' : 'v3');
}

function toText(input: unknown): string {
  if (isBytes(input)) {
    assertSize(input.length);
    return decodeText(input, 'keystore');
  }
  const text = typeof input === 'string' ? input : stringify(input);
  // Text has at least as many bytes as characters, so huge text is refused before
  // it is encoded.
  assertSize(text.length);
  assertSize(utf8ToBytes(text).length);
  return text;
}

function stringify(input: unknown): string {
  try {
    if (Object.prototype.toString.call(input) === '[object Object]') {
      return JSON.stringify(input).trim();
    }
  } catch {
    // The object has a cycle or a bigint, so it did not come from a file.
  }
  throw invalidInput(
    "`keystore` must be a file's content: its JSON object, its text or a Uint8Array.",
  );
}

function assertSize(bytes: number): void {
  if (bytes > MAX_BYTES) {
    throw new KeyringError(
      'limit-exceeded',
      '`keystore` is larger than 1 MiB, and a keystore is about 500 bytes. Check that it is the right file.',
    );
  }
}

function parseJson(text: string): unknown {
  try {
    const json: unknown = JSON.parse(text.trim());
    // A keystore that was copied out of an app's storage is often JSON-encoded
    // twice.
    return typeof json === 'string' ? JSON.parse(json) : json;
  } catch {
    // The parser's error is not kept as `cause`. It quotes the text, which may be
    // a key pasted into the wrong field.
    throw invalidInput(
      '`keystore` is not valid JSON. Pass the whole content of the file, from { to }.',
    );
  }
}

function parsePresale(json: unknown): Keystore {
  const ivAndCiphertext = bytesAt(json, 'encseed');
  if (
    ivAndCiphertext.length < 2 * AES_BLOCK ||
    ivAndCiphertext.length % AES_BLOCK !== 0
  ) {
    throw badField('encseed', 'two or more 16-byte blocks');
  }
  return {
    format: 'presale',
    cipher: 'aes-128-cbc',
    iv: ivAndCiphertext.slice(0, AES_BLOCK),
    ciphertext: ivAndCiphertext.slice(AES_BLOCK),
    address: addressAt(json, 'ethaddr'),
  };
}

function parseVersioned(json: unknown, format: 'v1' | 'v3'): Keystore {
  const isEarly = fieldAt(json, 'Crypto.KeyHeader') !== undefined;
  const paths = isEarly ? EARLY_PATHS : USUAL_PATHS;
  const kdf = parseKdf(json, paths);
  assertCostWithinLimits(kdf);
  const cipher =
    format === 'v1' ? 'aes-128-cbc' : choiceAt(json, 'crypto.cipher', CIPHERS);
  const ciphertext = bytesAt(json, 'crypto.ciphertext');
  // The MAC covers neither the IV nor the version, so only the address reveals
  // damage to those. It may therefore be missing only in the format where wallets
  // are known to leave it out.
  const mayLackAddress = cipher === 'aes-128-ctr';
  const hasAddress = (fieldAt(json, 'address') ?? '') !== '';
  return {
    format,
    kdf,
    cipher,
    ciphertext,
    iv: bytesAt(json, paths.iv, AES_BLOCK),
    mac: bytesAt(json, 'crypto.mac', 32),
    address:
      hasAddress || !mayLackAddress ? addressAt(json, 'address') : undefined,
  };
}

function parseKdf(json: unknown, paths: typeof USUAL_PATHS): Kdf {
  const name = choiceAt(json, paths.kdf, ['scrypt', 'pbkdf2']);
  const salt = bytesAt(json, paths.salt);
  const count = (key: string): number =>
    countAt(json, `${paths.params}.${key}`);
  // A longer output starts with the same 32 bytes, and only those are used.
  if (count('dklen') < 32) {
    throw badField(`${paths.params}.dklen`, 'at least 32');
  }
  if (name === 'pbkdf2') {
    const prf = choiceAt(json, `${paths.params}.prf`, [
      'hmac-sha256',
      'hmac-sha512',
    ]);
    return { name, salt, prf, c: count('c') };
  }
  const n = count('n');
  if (!/^10+$/u.test(n.toString(2))) {
    throw badField(`${paths.params}.n`, 'a power of two above 1');
  }
  return { name, salt, n, r: count('r'), p: count('p') };
}

function addressAt(json: unknown, path: string): string {
  return `0x${bytesToHex(bytesAt(json, path, 20))}`;
}
