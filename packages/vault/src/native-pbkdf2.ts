import { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isBytes } from '@keyward/keyring-api/internal';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';

/** PBKDF2-HMAC-SHA256 over raw bytes. `keyLength` is in bytes. */
export type Pbkdf2Sha256 = (
  password: Uint8Array,
  salt: Uint8Array,
  iterations: number,
  keyLength: number,
) => Promise<Uint8Array | ArrayBuffer> | Uint8Array | ArrayBuffer;

type DeriveKey = (
  password: string,
  salt: Uint8Array,
  iterations: number,
) => Promise<Uint8Array>;

const KEY_BYTES = 32;

// The key was computed with OpenSSL. The zeros and the bytes that are not UTF-8
// catch a native bridge that passes its arguments as text.
const TEST_VECTOR = {
  password: 'p\u00e4\u0000ss\u{1f511}',
  salt: 'ff0080c3280102030405060708090a00',
  iterations: 300,
  key: '0475494c3e7a3683a833c186c4fa19cd5ab743a76a5166f8ec78b800498ad948',
};

/**
 * Wraps the app's PBKDF2, and tests it before its first use. A wrong one would
 * agree with itself, and write a vault that nothing else opens.
 */
export function checkedPbkdf2(given: unknown): DeriveKey {
  if (typeof given !== 'function') {
    throw invalidInput(
      '`pbkdf2Sha256` must be a function of (password, salt, iterations, keyLength).',
    );
  }

  const derive: DeriveKey = async (password, salt, iterations) => {
    const passwordBytes = utf8ToBytes(password);
    try {
      return await callPbkdf2(() =>
        Reflect.apply(given, undefined, [
          passwordBytes,
          salt,
          iterations,
          KEY_BYTES,
        ]),
      );
    } finally {
      passwordBytes.fill(0);
    }
  };

  let hasPassedTest = false;
  return async (password, salt, iterations) => {
    if (!hasPassedTest) {
      const key = await derive(
        TEST_VECTOR.password,
        hexToBytes(TEST_VECTOR.salt),
        TEST_VECTOR.iterations,
      );
      if (bytesToHex(key) !== TEST_VECTOR.key) {
        throw invalidInput(
          '`pbkdf2Sha256` gave a wrong answer to a known test, so it was not used. Check that it uses SHA-256 and the given count, and takes the password and salt as bytes, not text.',
        );
      }
      hasPassedTest = true;
    }
    return derive(password, salt, iterations);
  };
}

/** Calls the app's function, and checks that it gave a key. */
async function callPbkdf2(call: () => unknown): Promise<Uint8Array> {
  let output: unknown;
  try {
    output = await call();
  } catch {
    // The error is dropped, because a native bridge may quote the password in it.
    throw new KeyringError(
      'store-failed',
      '`pbkdf2Sha256` failed. Check that its native module is linked, then try again.',
    );
  }
  const key = isArrayBuffer(output) ? new Uint8Array(output) : output;
  if (!isBytes(key) || key.length !== KEY_BYTES) {
    throw invalidInput(
      '`pbkdf2Sha256` must resolve to 32 bytes, in a Uint8Array or an ArrayBuffer. Its `keyLength` is in bytes, not bits.',
    );
  }
  // A copy, since the function may use its buffer again.
  return new Uint8Array(key);
}

function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return Object.prototype.toString.call(value) === '[object ArrayBuffer]';
}
