import { KeyringError } from '@keyward/keyring-api';
import { invalidInput } from '@keyward/keyring-api/internal';
import { cbc, ctr } from '@noble/ciphers/aes.js';
import { equalBytes } from '@noble/ciphers/utils.js';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { clean, utf8ToBytes } from '@noble/hashes/utils.js';

import { KEY_LENGTH, readPrivateKey } from '../private-key.js';
import type { Kdf, Step } from './kdf.js';
import { deriveKey } from './kdf.js';
import { macOf } from './mac.js';
import type { Keystore } from './parse.js';

type AddressOfKey = (key: Uint8Array) => string;

/** Old geth dropped a key's leading zero bytes. Less than this is something else. */
const SHORTEST_KEY = 28;

/** Gives the key, which the caller must zero, checked against the file's address. */
export async function decryptKeystore(
  keystore: Keystore,
  password: string,
  addressOfKey: AddressOfKey,
  step: Step,
): Promise<Uint8Array> {
  // geth takes a password as typed, ethers in NFKC, and keyboards differ too.
  const forms = [
    ...new Set([
      password,
      ...['NFKC', 'NFC', 'NFD', 'NFKD'].map((form) => password.normalize(form)),
    ]),
  ];
  for (const [index, form] of forms.entries()) {
    const derived = await stretch(keystore, form, (fraction) => {
      step((index + fraction) / forms.length);
    });
    try {
      const key = open(keystore, derived, addressOfKey);
      if (key) {
        return key;
      }
    } finally {
      clean(derived);
    }
  }
  throw new KeyringError(
    'wrong-password',
    "The password does not open this keystore. Use the password that the file was made with, not the wallet's. If it is right, the file is damaged: try another copy.",
  );
}

async function stretch(
  keystore: Keystore,
  password: string,
  step: Step,
): Promise<Uint8Array> {
  const bytes = utf8ToBytes(password);
  const kdf: Kdf =
    keystore.format === 'presale'
      ? { name: 'pbkdf2', prf: 'hmac-sha256', c: 2000, salt: bytes }
      : keystore.kdf;
  try {
    return await deriveKey(bytes, kdf, step);
  } finally {
    clean(bytes);
  }
}

/** Gives nothing when the password is wrong. */
function open(
  keystore: Keystore,
  derived: Uint8Array,
  addressOfKey: AddressOfKey,
): Uint8Array | undefined {
  const isPresale = keystore.format === 'presale';
  if (
    !isPresale &&
    !equalBytes(macOf(derived, keystore.ciphertext), keystore.mac)
  ) {
    return undefined;
  }
  const plaintext = decipher(keystore, derived);
  const key = plaintext && toKey(keystore, plaintext);
  if (key && (!keystore.address || keystore.address === addressOfKey(key))) {
    return key;
  }
  key?.fill(0);
  // With no MAC, only the address tells a wrong password: one in 256 unpads well.
  if (isPresale) {
    return undefined;
  }
  throw invalidInput(
    "The password is right, but the keystore's `address` is not that of the key inside. The file was edited or damaged: try another copy.",
  );
}

/** Gives nothing when the padding is bad. */
function decipher(
  { format, cipher, iv, ciphertext }: Keystore,
  derived: Uint8Array,
): Uint8Array | undefined {
  const half = derived.subarray(0, 16);
  const aesKey = format === 'v1' ? keccak_256(half) : half;
  const mode = cipher === 'aes-128-ctr' ? ctr : cbc;
  try {
    return mode(aesKey.subarray(0, 16), iv).decrypt(ciphertext);
  } catch {
    return undefined;
  } finally {
    clean(aesKey);
  }
}

function toKey({ format }: Keystore, plaintext: Uint8Array): Uint8Array {
  const secret = format === 'presale' ? keccak_256(plaintext) : plaintext;
  const padded = new Uint8Array(KEY_LENGTH);
  try {
    // Java's integers gain a zero byte in front, for their sign.
    const hasSignByte = secret.length === KEY_LENGTH + 1 && secret[0] === 0;
    const digits = secret.subarray(hasSignByte ? 1 : 0);
    if (digits.length < SHORTEST_KEY || digits.length > KEY_LENGTH) {
      throw invalidInput(
        `The keystore holds ${secret.length} bytes, which are not a private key. Open it in the wallet that made it, and export the account's key.`,
      );
    }
    padded.set(digits, KEY_LENGTH - digits.length);
    return readPrivateKey(padded, "The keystore's key");
  } finally {
    clean(plaintext, secret, padded);
  }
}
