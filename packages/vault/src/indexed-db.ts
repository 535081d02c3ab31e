import { KeyringError } from '@keyward/keyring-api';
import { readOptions } from '@keyward/keyring-api/internal';

import { dataLossMarker, LossyStorage } from './data-loss.js';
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
const STORAGE_NAME = 'IndexedDB';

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
  const database = new VaultDatabase(name);
  return {
    read: async () =>
      orStoreFailed(
        'IndexedDB could not be read. See `cause`, then try again.',
        async () =>
          readStored(await inTime(database.read(), STORAGE_NAME), STORAGE_NAME),
      ),
    write: async (vault, expected): Promise<void> => {
      assertWrite(vault, expected);
      await orStoreFailed(
        'IndexedDB could not save the vault. Check its free space and see `cause`, then try again.',
        async () => database.write(vault, expected),
      );
    },
  };
}

/**
 * The database that holds the vault. Each call opens its own connection, so
 * none goes stale or blocks a deletion.
 */
class VaultDatabase {
  readonly #name: string;

  /** True from the browser's one report of data loss until the marker is stored. */
  #hasUnrecordedLoss = false;

  constructor(name: string) {
    this.#name = name;
  }

  async read(): Promise<unknown> {
    return this.#withConnection(readVault, { create: false });
  }

  async write(vault: string, expected: string | undefined): Promise<void> {
    await this.#withConnection(
      async (connection) => compareAndSwap(connection, vault, expected),
      { create: true },
    );
  }

  async #withConnection<Result>(
    work: (connection: IDBDatabase) => Promise<Result>,
    { create }: { create: boolean },
  ): Promise<Result | undefined> {
    const connecting = this.#connect(create);
    try {
      const connection = await inTime(connecting, STORAGE_NAME);
      return connection && (await work(connection));
    } finally {
      connecting
        .then((connection) => connection?.close())
        .catch(() => undefined);
    }
  }

  /** Resolves to `undefined` if there is no such database and `create` is false. */
  async #connect(create: boolean): Promise<IDBDatabase | undefined> {
    return new Promise((resolve, reject) => {
      const request = indexedDB.open(this.#name);
      let isAbsent = false;
      request.onupgradeneeded = (event): void => {
        this.#hasUnrecordedLoss ||= reportsDataLoss(event);
        if (this.#hasUnrecordedLoss) {
          // The transaction that creates the table stores the marker too, so
          // no other connection can find the table empty.
          request.result
            .createObjectStore(TABLE)
            .put(dataLossMarker(LossyStorage.IndexedDb), KEY);
        } else if (create) {
          request.result.createObjectStore(TABLE);
        } else {
          isAbsent = true;
          request.transaction?.abort();
        }
      };
      request.onsuccess = (): void => {
        this.#hasUnrecordedLoss = false;
        resolve(request.result);
      };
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
}

/** Chromium deletes a corrupt database, and sets this field on the next open only. */
function reportsDataLoss(event: IDBVersionChangeEvent): boolean {
  return 'dataLoss' in event && event.dataLoss === 'total';
}

async function readVault(connection: IDBDatabase): Promise<unknown> {
  const transaction = connection.transaction(TABLE);
  const request = transaction.objectStore(TABLE).get(KEY);
  await waitForCommit(transaction);
  return request.result;
}

async function compareAndSwap(
  connection: IDBDatabase,
  vault: string,
  expected: string | undefined,
): Promise<void> {
  const transaction = connection.transaction(TABLE, 'readwrite', {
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
  await waitForCommit(transaction);
  if (!isExpected()) {
    throw vaultConflict();
  }
}

// A request succeeds before its data is on disk, so a full disk shows only here.
async function waitForCommit(transaction: IDBTransaction): Promise<void> {
  return new Promise((resolve, reject) => {
    transaction.oncomplete = (): void => resolve();
    transaction.onabort = (): void =>
      reject(transaction.error ?? new Error('The transaction was aborted.'));
  });
}
