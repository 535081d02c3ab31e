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

type Derive = (
  password: string,
  salt: Uint8Array,
  iterations: number,
) => Promise<Uint8Array>;

const KEY_BYTES = 32;

// From OpenSSL. The zeros and the bytes that are not UTF-8 catch a bridge that
// passes its arguments as text.
const KNOWN = {
  password: 'p\u00e4\u0000ss\u{1f511}',
  salt: 'ff0080c3280102030405060708090a00',
  iterations: 300,
  key: '0475494c3e7a3683a833c186c4fa19cd5ab743a76a5166f8ec78b800498ad948',
};

/**
 * Wraps the app's PBKDF2, and tests it before its first use. A wrong one would
 * agree with itself, and write a vault that nothing else opens.
 */
export function checkedPbkdf2(given: unknown): Derive {
  if (typeof given !== 'function') {
    throw invalidInput(
      '`pbkdf2Sha256` must be a function of (password, salt, iterations, keyLength).',
    );
  }

  const derive: Derive = async (password, salt, iterations) => {
    const secret = utf8ToBytes(password);
    try {
      return await run(() =>
        Reflect.apply(given, undefined, [secret, salt, iterations, KEY_BYTES]),
      );
    } finally {
      secret.fill(0);
    }
  };

  let isTrusted = false;
  return async (password, salt, iterations) => {
    if (!isTrusted) {
      const key = await derive(
        KNOWN.password,
        hexToBytes(KNOWN.salt),
        KNOWN.iterations,
      );
      if (bytesToHex(key) !== KNOWN.key) {
        throw invalidInput(
          '`pbkdf2Sha256` gave a wrong answer to a known test, so it was not used. Check that it uses SHA-256 and the given count, and takes the password and salt as bytes, not text.',
        );
      }
      isTrusted = true;
    }
    return derive(password, salt, iterations);
  };
}

// Only a KeyringError is not taken for a wrong password.
async function run(call: () => unknown): Promise<Uint8Array> {
  let output: unknown;
  try {
    output = await call();
  } catch {
    // No `cause`: a native bridge may quote its arguments.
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
