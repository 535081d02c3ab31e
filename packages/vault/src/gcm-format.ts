// The AES-GCM vault format of MetaMask's extension, which `passworderEncryptor`
// and `nativeEncryptor` both read and write.
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import type {
  EncryptionResult,
  KeyDerivationOptions,
} from '@metamask/browser-passworder';

import { readBase64 } from './base64.js';
import {
  assertIterationLimit,
  isIterationCount,
  iterationsOf,
  readIterations,
} from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import { isMobileVault } from './legacy/mobile.js';

const DEFAULT_ITERATIONS = 900_000;

/** The iteration count of a vault that has no `keyMetadata`. */
const LEGACY_ITERATIONS = 10_000;

/** Reads an encryptor's `iterations` option. */
export function readIterationsOption(
  iterations: unknown = DEFAULT_ITERATIONS,
): number {
  if (!isIterationCount(iterations)) {
    throw invalidInput('`iterations` must be a whole number above 0.');
  }
  assertIterationLimit(iterations);
  return iterations;
}

export function iterationsOfVault(vault: string): number {
  const { keyMetadata } = parseEnvelope(vault).fields;
  return iterationsOf(keyMetadata) ?? LEGACY_ITERATIONS;
}

export function keyMetadataFor(iterations: number): KeyDerivationOptions {
  return { algorithm: 'PBKDF2', params: { iterations } };
}

export function readGcmFields(
  envelope: object,
): EncryptionResult & { salt: string } {
  if (isMobileVault(envelope)) {
    throw new Error('Not a vault of this encryptor.');
  }
  const { data, iv, salt, keyMetadata } = isRecord(envelope) ? envelope : {};
  readIterations(keyMetadata);
  return {
    data: readBase64(data, 'data'),
    iv: readBase64(iv, 'iv'),
    salt: readBase64(salt, 'salt'),
  };
}
