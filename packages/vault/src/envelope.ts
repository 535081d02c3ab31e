import { KeyringError } from '@keyward/keyring-api';
import { isKeyringError, isRecord } from '@keyward/keyring-api/internal';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

import { vaultDamaged } from './errors.js';
import { findVault } from './pasted.js';
import type { FoundVault } from './pasted.js';

const FORMAT_VERSION = 1;
export const MAX_VAULT_LENGTH = 64 * 1024 * 1024;

/** The outer, unencrypted layer of a vault. */
export type Envelope = {
  /** The encryptor's own fields: ciphertext, salt and so on. */
  fields: Record<string, unknown>;
  /** Counts saves from 1. It is 0 for a vault that MetaMask wrote. */
  revision: number;
};

/** Reads an envelope, and checks its checksum if it is in format 1. */
export function parseEnvelope(text: string): Envelope & FoundVault {
  assertSize(text);
  const found = findVault(text);
  const { keyward: header, ...fields } = found.fields;
  if (header === undefined) {
    return { ...found, revision: 0 };
  }
  if (!isRecord(header) || !isCount(header.version)) {
    throw vaultDamaged('its format version is unreadable');
  }
  if (header.version > FORMAT_VERSION) {
    throw new KeyringError(
      'vault-too-new',
      `The vault is in format ${header.version}, and this version of Keyward reads up to format ${FORMAT_VERSION}. Update the app.`,
    );
  }
  const { revision } = header;
  if (!isCount(revision) || header.checksum !== checksum(fields, revision)) {
    throw vaultDamaged('its checksum does not match');
  }
  return { ...found, fields, revision };
}

/** Writes an envelope in format 1. */
export function formatEnvelope({ fields, revision }: Envelope): string {
  const text = JSON.stringify({
    ...fields,
    keyward: {
      version: FORMAT_VERSION,
      revision,
      checksum: checksum(fields, revision),
    },
  });
  assertSize(text);
  return text;
}

/** Whether `text` is, as far as can be told without a key, not a whole vault. */
export function isDamaged(text: string): boolean {
  try {
    parseEnvelope(text);
    return false;
  } catch (error) {
    return isKeyringError(error) && error.code === 'vault-damaged';
  }
}

/** The revision of a vault, or 0 when it has none that can be trusted. */
export function revisionOf(text: string | undefined): number {
  try {
    return text === undefined ? 0 : parseEnvelope(text).revision;
  } catch {
    return 0;
  }
}

function assertSize(text: string): void {
  if (text.length > MAX_VAULT_LENGTH) {
    throw new KeyringError(
      'limit-exceeded',
      'A vault may take at most 64 MiB. Check that this is a vault, or keep less in it.',
    );
  }
}

function isCount(value: unknown): value is number {
  return typeof value === 'number' && Number.isSafeInteger(value) && value > 0;
}

// Keys are sorted, so a vault survives storage that reorders or re-indents JSON.
function checksum(fields: Record<string, unknown>, revision: number): string {
  let canonical;
  try {
    canonical = JSON.stringify([FORMAT_VERSION, revision, fields], sortKeys);
  } catch {
    throw vaultDamaged('it is nested too deeply');
  }
  return bytesToHex(sha256(utf8ToBytes(canonical)));
}

function sortKeys(_key: string, value: unknown): unknown {
  return isRecord(value)
    ? Object.fromEntries(
        Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)),
      )
    : value;
}
