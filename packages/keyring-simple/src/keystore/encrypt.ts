import {
  invalidInput,
  readString,
  toUuid,
  withoutLastMatch,
} from '@keyward/keyring-api/internal';
import { ctr } from '@noble/ciphers/aes.js';
import {
  bytesToHex,
  clean,
  randomBytes,
  utf8ToBytes,
} from '@noble/hashes/utils.js';

import type { Step } from './kdf.js';
import { deriveKey } from './kdf.js';
import { macOf } from './mac.js';

/** As ethers writes. It takes 128 MiB, half of geth's standard, which phones can spare. */
const COST = { n: 131_072, r: 8, p: 1 };

/**
 * Writes a version 3 keystore.
 *
 * @param getKey - Called after the slow part, as the key may be zeroed meanwhile.
 */
export async function encryptKeystore(
  address: string,
  getKey: () => Uint8Array,
  password: unknown,
  step: Step,
): Promise<string> {
  const secret = withoutLastMatch(() => readNewPassword(password));
  const salt = random(32);
  const iv = random(16);
  const kdf = { name: 'scrypt', salt, ...COST } as const;
  const derived = await deriveKey(secret, kdf, step).finally(() => {
    clean(secret);
  });
  try {
    const ciphertext = ctr(derived.subarray(0, 16), iv).encrypt(getKey());
    return JSON.stringify({
      version: 3,
      id: toUuid(random(16)),
      address: address.slice(2),
      crypto: {
        cipher: 'aes-128-ctr',
        cipherparams: { iv: bytesToHex(iv) },
        ciphertext: bytesToHex(ciphertext),
        kdf: kdf.name,
        kdfparams: { dklen: 32, ...COST, salt: bytesToHex(salt) },
        mac: bytesToHex(macOf(derived, ciphertext)),
      },
    });
  } finally {
    clean(derived);
  }
}

function readNewPassword(value: unknown): Uint8Array {
  const password = readString(value, 'password');
  if (password === '') {
    throw invalidInput(
      '`password` is empty, so anyone could open the keystore. Choose one.',
    );
  }
  if (/[\uD800-\uDFFF]/u.test(password)) {
    throw invalidInput(
      '`password` holds half of a Unicode character, which other wallets refuse. Type it again.',
    );
  }
  // ethers tries no other form than NFKC.
  return utf8ToBytes(password.normalize('NFKC'));
}

function random(length: number): Uint8Array {
  try {
    return randomBytes(length);
  } catch {
    throw invalidInput(
      'A keystore needs random bytes, and this platform has no `crypto.getRandomValues`. Install a polyfill for it.',
    );
  }
}
