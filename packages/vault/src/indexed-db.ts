import { KeyringError } from '@keyward/keyring-api';
import { readOptions } from '@keyward/keyring-api/internal';

import {
  assertWrite,
  inTime,
  orStoreFailed,
  readName,
  readStored,
} from './store-checks.js';
import { vaultConflict } from './store.js';
import type { VaultStore } from './store.js';

const TABLE = 'vaults';
const KEY = 'vault';
const SUBJECT = 'IndexedDB';

/**
 * Keeps the vault in an IndexedDB database of its own, `keyward` by default.
 *
 * @example
 * new KeyringController({ keyringBuilders, store: indexedDbStore() });
 */
export function indexedDbStore(options?: { name?: string }): VaultStore {
  const given = readOptions(options, ['name'], 'indexedDbStore');
  const name = readName(given.name, 'name', 'keyward');
  if (typeof indexedDB === 'undefined') {
    throw new KeyringError(
      'unsupported-method',
      'indexedDbStore needs `indexedDB`, which this platform lacks. Use another store.',
    );
  }
  return {
    read: async () =>
      orStoreFailed(
        'IndexedDB could not be read. See `cause`, then try again.',
        async () =>
          readStored(await inTime(withDatabase(name, get), SUBJECT), SUBJECT),
      ),
    write: async (vault, expected): Promise<void> => {
      assertWrite(vault, expected);
      await orStoreFailed(
        'IndexedDB could not save the vault. Check its free space and see `cause`, then try again.',
        async () =>
          withDatabase(
            name,
            async (database) => swap(database, vault, expected),
            { create: true },
          ),
      );
    },
  };
}

/** A connection lasts for one call, so none goes stale or blocks a deletion. */
async function withDatabase<Result>(
  name: string,
  work: (database: IDBDatabase) => Promise<Result>,
  { create } = { create: false },
): Promise<Result | undefined> {
  const opening = open(name, create);
  try {
    const database = await inTime(opening, SUBJECT);
    return database && (await work(database));
  } finally {
    opening.then((database) => database?.close()).catch(() => undefined);
  }
}

/** Resolves to `undefined` if there is no such database and `create` is false. */
async function open(
  name: string,
  create: boolean,
): Promise<IDBDatabase | undefined> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name);
    let isAbsent = false;
    request.onupgradeneeded = (): void => {
      if (create) {
        request.result.createObjectStore(TABLE);
      } else {
        isAbsent = true;
        request.transaction?.abort();
      }
    };
    request.onsuccess = (): void => resolve(request.result);
    request.onerror = (event): void => {
      // Firefox would raise it again as an uncaught error.
      event.preventDefault();
      if (isAbsent) {
        resolve(undefined);
      } else {
        reject(request.error ?? new Error('The database did not open.'));
      }
    };
  });
}

async function get(database: IDBDatabase): Promise<unknown> {
  const transaction = database.transaction(TABLE);
  const request = transaction.objectStore(TABLE).get(KEY);
  await completion(transaction);
  return request.result;
}

async function swap(
  database: IDBDatabase,
  vault: string,
  expected: string | undefined,
): Promise<void> {
  const transaction = database.transaction(TABLE, 'readwrite', {
    durability: 'strict',
  });
  const table = transaction.objectStore(TABLE);
  const request = table.get(KEY);
  const isExpected = (): boolean => (request.result ?? undefined) === expected;
  request.onsuccess = (): void => {
    if (isExpected()) {
      table.put(vault, KEY);
    }
  };
  await completion(transaction);
  if (!isExpected()) {
    throw vaultConflict();
  }
}

// A request succeeds before its data is safe; a full disk shows only here.
async function completion(transaction: IDBTransaction): Promise<void> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = (): void => resolve();
    transaction.onabort = (): void =>
      reject(transaction.error ?? new Error('The transaction was aborted.'));
  });
}
