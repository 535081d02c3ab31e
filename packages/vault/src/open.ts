import { isRecord } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { openWithKey, openWithPassword } from './decrypt.js';
import { assertIterationLimit, iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { parseEnvelope } from './envelope.js';
import { vaultDamaged } from './errors.js';
import type { VaultKey } from './vault-key.js';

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
