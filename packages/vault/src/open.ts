import { KeyringError } from '@keyward/keyring-api';
import { isKeyringError, isRecord } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { assertIterationLimit, iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import { vaultDamaged, vaultTooOld } from './errors.js';
import { isFirstPassworderVault } from './legacy/first-passworder.js';
import { decryptMobileVault, isMobileVault } from './legacy/mobile.js';
import { VaultKey } from './vault-key.js';

export type Credentials = { password: string } | { encryptionKey: string };

export type OpenedVault = {
  /** As stored: each may be anything. */
  records: Json[];
  revision: number;
  /** The key to save under. */
  key: VaultKey;
  /** Present when the vault may need saving at once; gives the key for that. */
  upgradeKey?: () => Promise<VaultKey>;
};

type Fields = Record<string, unknown>;

type Decrypted = Pick<OpenedVault, 'key' | 'upgradeKey'> & {
  plaintext: unknown;
};

export async function openVault(
  text: string,
  credentials: Credentials,
  encryptor: Encryptor,
): Promise<OpenedVault> {
  const { fields, revision, isEmbedded, outerMetadata } = parseEnvelope(text);
  assertIterationLimit(iterationsOf(fields.keyMetadata));
  const { plaintext, key, upgradeKey } =
    'password' in credentials
      ? await openWithPassword(
          fields,
          revision,
          credentials.password,
          encryptor,
        )
      : await openWithKey(fields, credentials.encryptionKey, encryptor);
  const records = withOuterMetadata(plaintext, outerMetadata);
  if (!isJsonList(records)) {
    throw vaultDamaged('it decrypts, but not to a list of keyrings');
  }
  if (isEmbedded) {
    // Merely opening an app's exported state must not write over the rest of it.
    return { records, revision, key };
  }
  const sameKey = async (): Promise<VaultKey> => key;
  return {
    records,
    revision,
    key,
    upgradeKey: upgradeKey ?? (revision === 0 ? sameKey : undefined),
  };
}

async function openWithPassword(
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
    const { exportedKeyString, vault } = await encryptor.decryptWithDetail(
      password,
      text,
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

async function openWithKey(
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

function withOuterMetadata(plaintext: unknown, outer: unknown[] = []): unknown {
  return isJsonList(plaintext)
    ? plaintext.map((record, index) =>
        isRecord(record) && outer[index] !== undefined
          ? { metadata: outer[index], ...record }
          : record,
      )
    : plaintext;
}

// What an encryptor decrypts has been through JSON.parse.
function isJsonList(value: unknown): value is Json[] {
  return Array.isArray(value);
}
