import type { Secp256k1 } from '@keyward/eth-signing';
import {
  HARDENED,
  invalidInput,
  withoutCause,
} from '@keyward/keyring-api/internal';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToNumberBE } from '@noble/curves/utils.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha512 } from '@noble/hashes/sha2.js';

const KEY_LENGTH = 32;

/**
 * A private BIP-32 node. Each BIP-32 library is tied to its own curve code,
 * whereas this class leaves the costly step, computing a public key, to the curve
 * engine.
 */
export class KeyNode {
  /** The first 32 bytes are the private key, and the last 32 are the chain code. */
  readonly #bytes: Uint8Array;

  readonly #engine: Secp256k1;

  #publicKey: Uint8Array | undefined;

  /** The node owns `bytes` from here on, and `wipe` zeroes them. */
  constructor(bytes: Uint8Array, engine: Secp256k1) {
    this.#bytes = bytes;
    this.#engine = engine;
  }

  /** Returns a copy of the private key, which the caller must zero. */
  privateKey(): Uint8Array {
    return this.#bytes.slice(0, KEY_LENGTH);
  }

  /** Returns the uncompressed public key, which is 65 bytes long. */
  publicKey(): Uint8Array {
    try {
      // The result is copied, in case the engine reuses its output buffer.
      this.#publicKey ??= new Uint8Array(
        this.#engine.getPublicKey(this.#key()),
      );
      return this.#publicKey;
    } catch (error) {
      throw withoutCause(
        error,
        'device-failed',
        'The curve engine failed to make a public key. Check the `secp256k1` option, or leave it out.',
      );
    }
  }

  /** Derives a child node. A `step` of `HARDENED` or more gives a hardened child. */
  child(step: number): KeyNode {
    const data = new Uint8Array(1 + KEY_LENGTH + 4);
    if (step >= HARDENED) {
      data.set(this.#key(), 1);
    } else {
      const point = this.publicKey();
      data[0] = 2 + ((point[2 * KEY_LENGTH] ?? 0) % 2);
      data.set(point.subarray(1, 1 + KEY_LENGTH), 1);
    }
    data.set([step >>> 24, step >>> 16, step >>> 8, step], 1 + KEY_LENGTH);
    const bytes = hmac(sha512, this.#bytes.subarray(KEY_LENGTH), data);
    data.fill(0);

    const { Fn } = secp256k1.Point;
    const tweak = bytesToNumberBE(bytes.subarray(0, KEY_LENGTH));
    const sum = Fn.add(tweak, bytesToNumberBE(this.#key()));
    if (!Fn.isValid(tweak) || Fn.is0(sum)) {
      bytes.fill(0);
      throw invalidInput(
        'BIP-32 has no key at this path of this phrase. Use another index.',
      );
    }
    const key = Fn.toBytes(sum);
    bytes.set(key);
    key.fill(0);
    return new KeyNode(bytes, this.#engine);
  }

  wipe(): void {
    this.#bytes.fill(0);
  }

  #key(): Uint8Array {
    return this.#bytes.subarray(0, KEY_LENGTH);
  }
}
