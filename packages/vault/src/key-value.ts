import {
  hasMethods,
  invalidInput,
  readOptions,
} from '@keyward/keyring-api/internal';

import { DEFAULT_KEY, lockingStore } from './locking-store.js';
import { readName } from './store-checks.js';
import type { VaultStore } from './store.js';

type Item = string | null | undefined;

/** The part of React Native's AsyncStorage that a vault needs. */
export type KeyValueStorage = {
  /** Gives null or undefined only when the key is absent. A failed read rejects. */
  getItem(key: string): Promise<Item> | Item;
  /** Replaces the whole value or none of it, and resolves once it is kept. */
  setItem(key: string, value: string): unknown;
};

/**
 * Keeps the vault under one key of any key-value storage.
 *
 * @example
 * new KeyringController({ keyringBuilders, store: keyValueStore(AsyncStorage) });
 */
export function keyValueStore(
  storage: KeyValueStorage,
  options?: { key?: string },
): VaultStore {
  if (!hasMethods(storage, 'getItem', 'setItem')) {
    throw invalidInput(
      "`storage` must have `getItem` and `setItem`, as React Native's AsyncStorage does.",
    );
  }
  const given = readOptions(options, ['key'], 'keyValueStore');
  const key = readName(given.key, 'key', DEFAULT_KEY);
  return lockingStore({
    subject: 'The key-value storage',
    lockName: `keyward:key-value:${key}`,
    get: async () => storage.getItem(key),
    set: async (vault) => storage.setItem(key, vault),
  });
}
