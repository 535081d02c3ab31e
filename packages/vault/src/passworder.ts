import { KeyringError } from '@keyward/keyring-api';
import { readOptions } from '@keyward/keyring-api/internal';
import {
  decryptWithDetail,
  decryptWithKey,
  encryptWithKey,
  exportKey,
  generateSalt,
  importKey,
  keyFromPassword,
} from '@metamask/browser-passworder';
import type { EncryptionKey } from '@metamask/browser-passworder';

import { iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import { costOf, keyMetadataFor, readCost, readFields } from './gcm-format.js';

/**
 * AES-256-GCM under a PBKDF2-SHA256 key, as in MetaMask's extension.
 *
 * @example
 * new KeyringController({ keyringBuilders, encryptor: passworderEncryptor({ iterations: 1_200_000 }) });
 */
export function passworderEncryptor(options?: {
  iterations?: number;
}): Encryptor {
  const given = readOptions(options, ['iterations'], 'passworderEncryptor');
  const iterations = readCost(given.iterations);

  return {
    generateSalt: () => onPlatform(generateSalt),
    // The library's own default here is 10,000, so the count is always passed.
    keyFromPassword: async (password, salt, exportable, keyMetadata) =>
      keyFromPassword(
        password,
        salt,
        exportable,
        keyMetadataFor(iterationsOf(keyMetadata) ?? iterations),
      ),
    exportKey,
    importKey: async (exported) => onPlatform(async () => importKey(exported)),
    encryptWithKey,
    decryptWithKey: async (key: EncryptionKey, envelope: object) =>
      decryptWithKey(key, readFields(envelope)),
    decryptWithDetail: async (
      password,
      vault,
    ): ReturnType<Encryptor['decryptWithDetail']> => {
      readFields(parseEnvelope(vault).fields);
      return onPlatform(async () => decryptWithDetail(password, vault));
    },
    isVaultUpdated: (vault) => costOf(vault) >= iterations,
  };
}

// Without this check, a missing global would be reported as a wrong password.
function onPlatform<Result>(work: () => Result): Result {
  const platform: { crypto?: { subtle?: unknown }; Buffer?: unknown } =
    globalThis;
  if (!platform.crypto?.subtle || !platform.Buffer) {
    throw new KeyringError(
      'unsupported-method',
      "passworderEncryptor needs `crypto.subtle` and `Buffer`. In a browser, import 'keyward/polyfills' first and serve the page securely; in React Native, pass `nativeEncryptor` from 'keyward/vault/native' as the `encryptor`.",
    );
  }
  return work();
}
