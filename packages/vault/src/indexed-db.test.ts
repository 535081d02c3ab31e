import 'fake-indexeddb/auto';

import { jest } from '@jest/globals';

import { indexedDbStore } from './indexed-db.js';

const failed = { name: 'KeyringError', code: 'store-failed' };

const answer = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = request.onblocked = reject;
  });

beforeEach(() => {
  globalThis.indexedDB = new IDBFactory();
});
afterEach(() => jest.restoreAllMocks());

it('creates nothing by reading', async () => {
  await indexedDbStore().read();
  expect(await indexedDB.databases()).toEqual([]);
});

it('compares and writes in one strict transaction', async () => {
  const store = indexedDbStore();
  await store.write('one', undefined);
  const transaction = jest.spyOn(IDBDatabase.prototype, 'transaction');
  await store.write('two', 'one');
  expect(transaction.mock.calls).toEqual([
    ['vaults', 'readwrite', { durability: 'strict' }],
  ]);
});

it('rejects when the transaction aborts after the put succeeded', async () => {
  const store = indexedDbStore();
  await store.write('one', undefined);
  const { put } = IDBObjectStore.prototype;
  jest.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (
    ...args
  ) {
    put.apply(this, args).onsuccess = () => this.transaction.abort();
  });
  await expect(store.write('two', 'one')).rejects.toMatchObject(failed);
  expect(await store.read()).toBe('one');
});

it('lets its database be deleted, and carries on', async () => {
  const store = indexedDbStore();
  await store.write('one', undefined);
  await answer(indexedDB.deleteDatabase('keyward'));
  expect(await store.read()).toBeUndefined();
  await store.write('two', undefined);
  expect(await store.read()).toBe('two');
});

it("does not take someone else's database for an empty one", async () => {
  (await answer(indexedDB.open('app', 3))).close();
  const store = indexedDbStore({ name: 'app' });
  await expect(store.read()).rejects.toMatchObject(failed);
});

it('says so where there is no IndexedDB', () => {
  delete globalThis.indexedDB;
  expect(() => indexedDbStore()).toThrow(/needs `indexedDB`/u);
});
