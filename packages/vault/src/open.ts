import { isList, isRecord } from '@keyward/keyring-api/internal';

import { assertNoDataLoss } from './data-loss.js';
import { openWithKey, openWithPassword } from './decrypt.js';
import { assertIterationLimit, iterationsOf } from './encryptor.js';
import type { Encryptor } from './encryptor.js';
import { readEnvelope } from './envelope.js';
import type { VaultHeader } from './header.js';
import { findVault } from './pasted.js';
import type { VaultKey } from './vault-key.js';

export type Credentials = { password: string } | { encryptionKey: string };

export type DecryptedVault = {
  /** This should be a list of keyring records, but may be anything. */
  plaintext: unknown;
  header: VaultHeader;
  /** The key that later saves use. */
  key: VaultKey;
  /** Present if the vault is weak or not in format 1. It gives the key to save it under. */
  upgradeKey?: () => Promise<VaultKey>;
};

/** Decrypts a vault as it was stored, or as someone copied and pasted it. */
export async function openVault(
  text: string,
  credentials: Credentials,
  encryptor: Encryptor,
): Promise<DecryptedVault> {
  const { json, isEmbedded, outerMetadata } = findVault(text);
  const { fields, header } = readEnvelope(json);
  const { revision } = header;
  assertNoDataLoss(fields);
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
  const decrypted = {
    plaintext: withOuterMetadata(plaintext, outerMetadata),
    header,
    key,
  };
  if (isEmbedded) {
    // Merely opening an app's exported state must not write over the rest of it.
    return decrypted;
  }
  const sameKey = async (): Promise<VaultKey> => key;
  return {
    ...decrypted,
    upgradeKey: upgradeKey ?? (revision === 0 ? sameKey : undefined),
  };
}

function withOuterMetadata(plaintext: unknown, outer: unknown[] = []): unknown {
  return isList(plaintext)
    ? plaintext.map((record, index) =>
        isRecord(record) && outer[index] !== undefined
          ? { metadata: outer[index], ...record }
          : record,
      )
    : plaintext;
}
