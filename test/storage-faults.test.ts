import 'fake-indexeddb/auto';

import { jest } from '@jest/globals';
import { KeyringType, memoryStore } from 'keyward';
import { chromeStore } from 'keyward/vault/chrome';
import { indexedDbStore } from 'keyward/vault/indexed-db';
import { keyValueStore } from 'keyward/vault/key-value';
import { mirroredStore } from 'keyward/vault/mirrored';

import {
  asyncStorage,
  fail,
  storageArea,
} from '../packages/vault/test/storages.js';
import {
  A0,
  addresses,
  created,
  failure,
  PASSWORD,
  reopened,
  setup,
} from './support/wallets.js';

afterEach(() => jest.restoreAllMocks());

// These two lose their data as Chromium does in `yarn test:browser`.
function indexedDbThatCorrupts() {
  globalThis.indexedDB = new IDBFactory();
  return {
    open: () => indexedDbStore(),
    corrupt() {
      const emptied = new IDBFactory();
      globalThis.indexedDB = emptied;
      jest.spyOn(emptied, 'open').mockImplementationOnce((name) => {
        const request = IDBFactory.prototype.open.call(emptied, name);
        request.addEventListener('upgradeneeded', (event) => {
          event.dataLoss = 'total';
        });
        return request;
      });
    },
    failNextWrite() {
      const { put } = IDBObjectStore.prototype;
      jest
        .spyOn(IDBObjectStore.prototype, 'put')
        .mockImplementationOnce(function (...args) {
          put.apply(this, args).onsuccess = () => this.transaction.abort();
        });
    },
  };
}

function extensionStorageThatCorrupts(message) {
  const area = storageArea();
  return {
    open: () => chromeStore({ area }),
    corrupt() {
      area.items = {};
      jest.spyOn(area, 'get').mockRejectedValueOnce(new Error(message));
    },
    failNextWrite: () => jest.spyOn(area, 'set').mockImplementationOnce(fail),
  };
}

describe.each([
  ['IndexedDB', indexedDbThatCorrupts],
  ...['Database corruption repaired during open', 'Invalid JSON'].map(
    (message) => [
      'chrome.storage',
      () => extensionStorageThatCorrupts(message),
    ],
  ),
])('a vault that %s deleted as corrupt (%#)', (name, newStorage) => {
  const damaged = failure('vault-damaged', new RegExp(`${name} corrupt`, 'u'));
  const password = PASSWORD;

  it.each([
    ['a read', (store) => store.read()],
    [
      'a change',
      (_store, hd) =>
        expect(hd.addAccounts(1)).rejects.toEqual(failure('vault-conflict')),
    ],
    [
      'a first write',
      (store) =>
        expect(store.write('v', undefined)).rejects.toEqual(
          failure('vault-conflict'),
        ),
    ],
  ])(
    'is damaged until overwritten, when %s saw the loss',
    async (_call, see) => {
      const storage = newStorage();
      const {
        store,
        hd,
        controller: first,
      } = await created({ store: storage.open() });
      const encryptionKey = await first.exportEncryptionKey();
      storage.corrupt();
      await see(store, hd);

      const { controller } = setup({ store: storage.open() });
      expect(await controller.hasVault()).toBe(true);
      await expect(controller.unlock({ password })).rejects.toEqual(damaged);
      await expect(controller.unlock({ encryptionKey })).rejects.toEqual(
        damaged,
      );
      await expect(
        controller.createVault({ password, keyrings: [] }),
      ).rejects.toEqual(failure('vault-exists'));
      await controller.createVault({ password, keyrings: [], overwrite: true });
      expect(addresses(await reopened(storage.open()))).toEqual([]);
    },
  );

  it('is written back by a wallet that is still open', async () => {
    const storage = newStorage();
    const { controller } = await created({ store: storage.open() });
    storage.corrupt();
    await controller.unlock({ password });
    expect(addresses(await reopened(storage.open()))).toEqual([A0]);
  });

  it("is written back from the app's `state`", async () => {
    const storage = newStorage();
    const { state } = (await created({ store: storage.open() })).controller;
    storage.corrupt();
    const { controller } = setup({ store: storage.open(), state });
    await controller.unlock({ password });
    expect(addresses(await reopened(storage.open()))).toEqual([A0]);
  });

  it('is not taken for an empty store by a read beside the one that saw it', async () => {
    const storage = newStorage();
    const { store } = await created({ store: storage.open() });
    storage.corrupt();
    const [first, second] = await Promise.all([store.read(), store.read()]);
    expect(first).toContain(name);
    expect(second).toBe(first);
  });

  it('is remembered when the loss cannot be recorded at once', async () => {
    const storage = newStorage();
    const { store } = await created({ store: storage.open() });
    storage.corrupt();
    storage.failNextWrite();
    await expect(store.read()).rejects.toEqual(failure('store-failed'));
    await store.read();
    await expect(reopened(storage.open())).rejects.toEqual(damaged);
  });

  it.each([
    ['first', (lossy, other) => mirroredStore(lossy, other)],
    ['second', (lossy, other) => mirroredStore(other, lossy)],
  ])("is healed as a mirror's %s store", async (_position, mirror) => {
    const storage = newStorage();
    const other = memoryStore();
    await created({ store: mirror(storage.open(), other) });
    storage.corrupt();
    const { controller } = setup({ store: mirror(storage.open(), other) });
    await controller.unlock({ password });
    expect(addresses(controller)).toEqual([A0]);
    // Healing runs in the background.
    const whole = await other.read();
    for (
      let tries = 0;
      tries < 400 && (await storage.open().read()) !== whole;
      tries += 1
    ) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    expect(await storage.open().read()).toBe(whole);
    expect(addresses(await reopened(storage.open()))).toEqual([A0]);
  });
});

describe('a failed read of chrome.storage that lost nothing', () => {
  it('leaves an empty store empty', async () => {
    const area = storageArea();
    jest.spyOn(area, 'get').mockRejectedValueOnce(new Error('IO error: LOCK'));
    const store = chromeStore({ area });
    await expect(store.read()).rejects.toEqual(failure('store-failed'));
    expect(await store.read()).toBeUndefined();
  });

  it('leaves a vault that survived the corruption as it is', async () => {
    const area = storageArea({ 'keyward-vault': 'whole' });
    jest
      .spyOn(area, 'get')
      .mockRejectedValueOnce(new Error('Corruption: block checksum mismatch'));
    expect(await chromeStore({ area }).read()).toBe('whole');
    expect(area.items).toEqual({ 'keyward-vault': 'whole' });
  });
});

describe('a vault too large for its key-value storage', () => {
  const LIMIT = 1_500;

  function storageWithRowLimit() {
    const storage = asyncStorage();
    const getItem = storage.getItem.bind(storage);
    storage.getItem = async (key) => {
      const item = await getItem(key);
      return item?.length > LIMIT ? fail() : item;
    };
    return storage;
  }

  it.each([
    ['store-failed', undefined],
    ['limit-exceeded', { maxBytes: LIMIT }],
  ])('is refused with %s, and the wallet carries on', async (code, options) => {
    const store = keyValueStore(storageWithRowLimit(), options);
    const { controller, hd } = await created({ store });
    await expect(hd.addAccounts(30)).rejects.toEqual(failure(code));
    expect(addresses(controller)).toEqual([A0]);
    expect(addresses(await reopened(store))).toEqual([A0]);
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    expect(addresses(await reopened(store))).toHaveLength(2);
  });

  it('opens if it is already stored', async () => {
    const storage = asyncStorage();
    await created({ store: keyValueStore(storage) });
    const { controller } = setup({
      store: keyValueStore(storage, { maxBytes: 10 }),
    });
    await controller.unlock({ password: PASSWORD });
    expect(addresses(controller)).toEqual([A0]);
  });
});
