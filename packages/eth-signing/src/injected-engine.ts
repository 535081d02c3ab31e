import { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import { bytesToHex, clean, hexToBytes } from '@noble/hashes/utils.js';

import { CURVE_VECTORS } from './curve-vectors.js';
import type { CurveVector } from './curve-vectors.js';
import { CURVE_ORDER, nobleSecp256k1 } from './curve.js';
import type { Secp256k1, Signature } from './curve.js';

type Method = keyof Secp256k1;

/** What each method must do. An error quotes this for the method that does not. */
const CONTRACTS = {
  getPublicKey:
    'return 65 bytes: 0x04, then x and y, each big-endian and padded to 32 bytes',
  sign: 'sign the digest without hashing it again, never repeat a nonce, and return `r` and a low `s` as bigints, with a `yParity` of 0 or 1',
  recoverPublicKey:
    "return the signer's uncompressed public key, without hashing the digest again",
} satisfies Record<Method, string>;

const METHODS = ['getPublicKey', 'sign', 'recoverPublicKey'] as const;

/**
 * How many signatures are verified for each vector when an engine picks its own
 * nonces. A high `s` or a wrong recovery bit shows in only half of them, so such
 * a fault passes both vectors once in a million times.
 */
const SIGNATURES_TO_VERIFY = 10;

/** Builders that are given the same engine share one test of it. */
const guardedEngines = /* @__PURE__ */ new WeakMap<Secp256k1, Secp256k1>();

/** Reads a builder's `secp256k1` option. The app's engine is tested when it is first used. */
export function readEngine(value: unknown): Secp256k1 {
  if (value === undefined) {
    return nobleSecp256k1;
  }
  if (isEngine(value)) {
    const guarded = guardedEngines.get(value) ?? withKnownAnswerTest(value);
    guardedEngines.set(value, guarded);
    return guarded;
  }
  throw invalidInput(
    isRecord(value) && typeof value.then === 'function'
      ? '`secp256k1` is a promise. Await it first: `secp256k1: await wasmSecp256k1()`.'
      : '`secp256k1` must have getPublicKey, sign and recoverPublicKey. Pass `await wasmSecp256k1()`, or leave it out.',
  );
}

function isEngine(value: unknown): value is Secp256k1 {
  return (
    isRecord(value) &&
    typeof value.getPublicKey === 'function' &&
    typeof value.sign === 'function' &&
    typeof value.recoverPublicKey === 'function'
  );
}

/**
 * Wraps an engine so that no method sees a real key before it has given the
 * known answers. A faulty engine agrees with itself, so nothing else would
 * notice that its addresses belong to nobody.
 */
function withKnownAnswerTest(engine: Secp256k1): Secp256k1 {
  const untested = new Set<Method>(METHODS);
  const testBefore = (needed: Method): void => {
    if (!untested.has(needed)) {
      return;
    }
    for (const method of untested) {
      const outcome = testMethod(engine, method);
      if (outcome === 'wrong') {
        // One wrong answer discredits every method.
        METHODS.forEach((name) => untested.add(name));
        throw wrongAnswer(method);
      }
      if (outcome === 'right') {
        untested.delete(method);
      }
    }
    // A method that threw has given no answer, so it fails only the calls that need it.
    if (untested.has(needed)) {
      throw new KeyringError(
        'device-failed',
        `The curve engine's \`${needed}\` threw an error in a known test. Check the \`secp256k1\` option, or leave it out.`,
      );
    }
  };
  return {
    getPublicKey: (privateKey) => {
      testBefore('getPublicKey');
      return engine.getPublicKey(privateKey);
    },
    sign: (digest, privateKey) => {
      testBefore('sign');
      return engine.sign(digest, privateKey);
    },
    recoverPublicKey: (digest, signature) => {
      testBefore('recoverPublicKey');
      return engine.recoverPublicKey(digest, signature);
    },
  };
}

function wrongAnswer(method: Method): KeyringError {
  return invalidInput(
    `\`secp256k1.${method}\` gave a wrong answer to a known test, so the engine was not used. It must ${CONTRACTS[method]}, and must leave its arguments unchanged. Mend it, or leave \`secp256k1\` out.`,
  );
}

function testMethod(
  engine: Secp256k1,
  method: Method,
): 'right' | 'wrong' | 'threw' {
  try {
    return CURVE_VECTORS.every((vector) => passes(engine, method, vector))
      ? 'right'
      : 'wrong';
  } catch {
    return 'threw';
  }
}

function passes(
  engine: Secp256k1,
  method: Method,
  vector: CurveVector,
): boolean {
  const key = hexToBytes(vector.privateKey);
  const digest = hexToBytes(vector.digest);
  const isPublicKey = (answer: Uint8Array): boolean =>
    typeof answer === 'object' &&
    bytesToHex(new Uint8Array(answer)) === vector.publicKey;
  const isKnownSignature = (answer: unknown): boolean =>
    isRecord(answer) &&
    Object.entries(vector.signature).every(
      ([name, value]) => answer[name] === value,
    );
  const isAnswerRight = {
    getPublicKey: () => isPublicKey(engine.getPublicKey(key)),
    sign: () =>
      isKnownSignature(engine.sign(digest, key)) ||
      signsValidly(engine, vector),
    recoverPublicKey: () =>
      isPublicKey(engine.recoverPublicKey(digest, { ...vector.signature })),
  }[method];
  try {
    // An engine that wipes its arguments would destroy the keyring's own key.
    return (
      isAnswerRight() &&
      bytesToHex(key) === vector.privateKey &&
      bytesToHex(digest) === vector.digest
    );
  } finally {
    clean(key);
  }
}

/** Tests an engine that adds entropy to its nonces, and so has no known answer. */
function signsValidly(engine: Secp256k1, vector: CurveVector): boolean {
  // Two signatures with the same `r` share a nonce, which reveals the private key.
  const seenR = new Set<bigint>();
  for (let count = 0; count < SIGNATURES_TO_VERIFY; count += 1) {
    const digest = hexToBytes(vector.digest).fill(count, -1);
    const key = hexToBytes(vector.privateKey);
    const signature: unknown = engine.sign(digest.slice(), key);
    if (
      !isLowSSignature(signature) ||
      seenR.has(signature.r) ||
      signerOf(digest, signature) !== vector.publicKey
    ) {
      return false;
    }
    seenR.add(signature.r);
  }
  return true;
}

function isLowSSignature(value: unknown): value is Signature {
  return (
    isRecord(value) &&
    typeof value.r === 'bigint' &&
    typeof value.s === 'bigint' &&
    value.s <= CURVE_ORDER / 2n &&
    (value.yParity === 0 || value.yParity === 1)
  );
}

/** The public key that the default engine recovers, in hex, if there is one. */
function signerOf(
  digest: Uint8Array,
  signature: Signature,
): string | undefined {
  try {
    return bytesToHex(nobleSecp256k1.recoverPublicKey(digest, signature));
  } catch {
    return undefined;
  }
}
