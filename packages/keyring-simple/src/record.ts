import { KeyringError } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  isList,
  isLowerCaseAddress,
} from '@keyward/keyring-api/internal';

import { readPrivateKey } from './private-key.js';

/**
 * A record's data is a list of hex keys. Two versions of MetaMask accepted `null`
 * as an empty list.
 */
export function readKeyList(data: unknown): unknown[] {
  const list = data ?? [];
  if (!isList(list)) {
    throw damagedRecord('The record of imported keys is not a list');
  }
  assertAccountLimit(list.length);
  return list;
}

export function readStoredKey(value: unknown, index: number): Uint8Array {
  try {
    return readPrivateKey(value, 'key');
  } catch {
    throw damagedRecord(`Imported key ${index + 1} is not a valid private key`);
  }
}

/**
 * Reads the cache, which lists each key's address in the order of the keys. A
 * cache of any other shape is ignored.
 */
export function readCache(cache: unknown, count: number): readonly string[] {
  const isWellFormed =
    isList(cache) &&
    cache.length === count &&
    cache.every(isLowerCaseAddress) &&
    new Set(cache).size === count;
  return isWellFormed ? cache : [];
}

export function damagedRecord(fault: string): KeyringError {
  return new KeyringError(
    'vault-damaged',
    `${fault}. Restore the vault from a backup, or import the key again.`,
  );
}
