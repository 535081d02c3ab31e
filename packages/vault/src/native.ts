import { readOptions, readString } from '@keyward/keyring-api/internal';

import { decodeLenientBase64, encodeBase64 } from './base64.js';
import { iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import {
  iterationsOfVault,
  readIterationsOption,
  readGcmFields,
} from './gcm-format.js';
import { NativeKey, secureRandomBytes } from './native-key.js';
import { checkedPbkdf2 } from './native-pbkdf2.js';
import type { Pbkdf2Sha256 } from './native-pbkdf2.js';

export type { Pbkdf2Sha256 } from './native-pbkdf2.js';

const SALT_BYTES = 32;

/**
 * An encryptor for platforms without Web Crypto. It has the same vaults and
 * exported keys as `passworderEncryptor`. The app supplies PBKDF2, the slow step.
 *
 * @example
 * new KeyringController({ keyringBuilders, encryptor: nativeEncryptor({ pbkdf2Sha256 }) });
 */
export function nativeEncryptor(options: {
  pbkdf2Sha256: Pbkdf2Sha256;
  iterations?: number;
}): Encryptor {
  const given = readOptions(
    options,
    ['pbkdf2Sha256', 'iterations'],
    'nativeEncryptor',
  );
  const pbkdf2 = checkedPbkdf2(given.pbkdf2Sha256);
  const defaultIterations = readIterationsOption(given.iterations);

  const deriveKey = async (
    password: string,
    salt: string,
    iterations: number,
  ): Promise<NativeKey> => {
    const bytes = await pbkdf2(
      readString(password, 'password'),
      decodeLenientBase64(readString(salt, 'salt'), 'salt'),
      readIterationsOption(iterations),
    );
    return new NativeKey(bytes, iterations);
  };

  return {
    generateSalt: () => encodeBase64(secureRandomBytes(SALT_BYTES)),
    keyFromPassword: async (password, salt, _exportable, keyMetadata) =>
      deriveKey(password, salt, iterationsOf(keyMetadata) ?? defaultIterations),
    exportKey: async (key) => NativeKey.from(key).export(),
    importKey: async (exported) => NativeKey.import(exported),
    encryptWithKey: async (key, data) => NativeKey.from(key).encrypt(data),
    decryptWithKey: async (key, envelope) =>
      NativeKey.from(key).decrypt(readGcmFields(envelope)),
    decryptWithDetail: async (
      password,
      vault,
    ): ReturnType<Encryptor['decryptWithDetail']> => {
      const fields = readGcmFields(parseEnvelope(vault).fields);
      const key = await deriveKey(
        password,
        fields.salt,
        iterationsOfVault(vault),
      );
      return { vault: key.decrypt(fields), exportedKeyString: key.export() };
    },
    isVaultUpdated: (vault) => iterationsOfVault(vault) >= defaultIterations,
  };
}
