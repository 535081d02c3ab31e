import { KeyringError } from '@keyward/keyring-api';
import { isKeyringError, withoutTraces } from '@keyward/keyring-api/internal';

import type { Encryptor } from './encryptor.js';
import { vaultTooOld } from './errors.js';
import { isFirstPassworderVault } from './legacy/first-passworder.js';
import { decryptMobileVault, isMobileVault } from './legacy/mobile.js';
import { VaultKey } from './vault-key.js';

type Fields = Record<string, unknown>;

type Decrypted = {
  plaintext: unknown;
  /** The key to save under. */
  key: VaultKey;
  /** Present when the vault should be saved again at once; gives the key for that. */
  upgradeKey?: () => Promise<VaultKey>;
};

export async function openWithPassword(
  fields: Fields,
  revision: number,
  typed: string,
  encryptor: Encryptor,
): Promise<Decrypted> {
  // Keyboards on different systems send different code points for the same letter.
  const forms = ['NFC', 'NFD', 'NFKC', 'NFKD'].map((form) =>
    typed.normalize(form),
  );
  for (const password of new Set([typed, ...forms])) {
    const opened =
      (await tryEncryptor(fields, password, encryptor)) ??
      (await tryMobileFormat(fields, password, encryptor));
    if (opened) {
      return opened;
    }
  }
  if (revision > 0) {
    throw new KeyringError(
      'wrong-password',
      'The password is wrong. Check it and try again.',
    );
  }
  if (isFirstPassworderVault(fields, typed)) {
    throw vaultTooOld('the format of browser-passworder 1.0.0');
  }
  throw new KeyringError(
    'wrong-password',
    'The password is wrong, or the vault is damaged: its format cannot tell which. Check the password and try again.',
  );
}

async function tryEncryptor(
  fields: Fields,
  password: string,
  encryptor: Encryptor,
): Promise<Decrypted | undefined> {
  return unlessRefused(async () => {
    const text = JSON.stringify(fields);
    const { exportedKeyString, vault } = await withoutTraces(async () =>
      encryptor.decryptWithDetail(password, text),
    );
    const key = await VaultKey.import(encryptor, exportedKeyString, fields);
    const renew = async (): Promise<VaultKey> => key.strengthen(password);
    const isWeak = encryptor.isVaultUpdated?.(text) === false;
    return { plaintext: vault, key, upgradeKey: isWeak ? renew : undefined };
  });
}

async function tryMobileFormat(
  fields: Fields,
  password: string,
  encryptor: Encryptor,
): Promise<Decrypted | undefined> {
  const plaintext =
    isMobileVault(fields) && (await decryptMobileVault(fields, password));
  if (!plaintext) {
    return undefined;
  }
  // Keyward never writes this format, so every save needs a key of the encryptor's.
  const key = await VaultKey.derive(encryptor, password, fields.keyMetadata);
  return { plaintext, key, upgradeKey: async () => key };
}

export async function openWithKey(
  fields: Fields,
  exported: string,
  encryptor: Encryptor,
): Promise<Decrypted> {
  const opened = await unlessRefused(async () => {
    const key = await VaultKey.import(encryptor, exported, fields);
    return { plaintext: await key.decrypt(fields), key };
  });
  if (!opened) {
    throw new KeyringError(
      'wrong-password',
      'The encryption key does not open this vault; the password may have been changed. Unlock with the password.',
    );
  }
  return opened;
}

async function unlessRefused<Result>(
  decrypt: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await decrypt();
  } catch (error) {
    if (isKeyringError(error)) {
      throw error;
    }
    return undefined;
  }
}
