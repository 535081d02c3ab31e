import { readOptions, readString } from '@keyward/keyring-api/internal';

import { fromBase64, toBase64 } from './base64.js';
import { iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import { costOf, readCost, readFields } from './gcm-format.js';
import { NativeKey, random } from './native-key.js';
import { checkedPbkdf2 } from './native-pbkdf2.js';
import type { Pbkdf2Sha256 } from './native-pbkdf2.js';

export type { Pbkdf2Sha256 } from './native-pbkdf2.js';

const SALT_BYTES = 32;

/**
 * As `passworderEncryptor`, with the same vaults and exported keys, for
 * platforms without Web Crypto. The app supplies the one slow step.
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
  const preferred = readCost(given.iterations);

  const derive = async (
    password: string,
    salt: string,
    cost: number,
  ): Promise<NativeKey> => {
    const bytes = await pbkdf2(
      readString(password, 'password'),
      fromBase64(readString(salt, 'salt'), 'salt'),
      readCost(cost),
    );
    return new NativeKey(bytes, cost);
  };

  return {
    generateSalt: () => toBase64(random(SALT_BYTES)),
    keyFromPassword: async (password, salt, _exportable, keyMetadata) =>
      derive(password, salt, iterationsOf(keyMetadata) ?? preferred),
    exportKey: async (key) => NativeKey.from(key).export(),
    importKey: async (exported) => NativeKey.import(exported),
    encryptWithKey: async (key, data) => NativeKey.from(key).encrypt(data),
    decryptWithKey: async (key, envelope) =>
      NativeKey.from(key).decrypt(readFields(envelope)),
    decryptWithDetail: async (
      password,
      vault,
    ): ReturnType<Encryptor['decryptWithDetail']> => {
      const fields = readFields(parseEnvelope(vault).fields);
      const key = await derive(password, fields.salt, costOf(vault));
      return { vault: key.decrypt(fields), exportedKeyString: key.export() };
    },
    isVaultUpdated: (vault) => costOf(vault) >= preferred,
  };
}
