import { KeyringError } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  isList,
  isLowerCaseAddress,
} from '@keyward/keyring-api/internal';

import { readPrivateKey } from './private-key.js';

/** A record's data is a list of hex keys. Two MetaMask versions took `null` for none. */
export function readKeyList(data: unknown): unknown[] {
  const list = data ?? [];
  if (!isList(list)) {
    throw damaged('The record of imported keys is not a list');
  }
  assertAccountLimit(list.length);
  return list;
}

export function readStoredKey(value: unknown, index: number): Uint8Array {
  try {
    return readPrivateKey(value, 'key');
  } catch {
    throw damaged(`Imported key ${index + 1} is not a valid private key`);
  }
}

/** The cache is each key's address, in order. Anything else is ignored. */
export function readCache(cache: unknown, count: number): readonly string[] {
  const isWellFormed =
    isList(cache) &&
    cache.length === count &&
    cache.every(isLowerCaseAddress) &&
    new Set(cache).size === count;
  return isWellFormed ? cache : [];
}

export function damaged(fault: string): KeyringError {
  return new KeyringError(
    'vault-damaged',
    `${fault}. Restore the vault from a backup, or import the key again.`,
  );
}
