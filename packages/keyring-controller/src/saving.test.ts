import { jest } from '@jest/globals';
import { KeyringError, KeyringType } from 'keyward';

import { fail, faultyStore, hang } from '../../../test/support/faulty-store.js';
import {
  A0,
  A1,
  A2,
  addresses,
  created,
  failure,
  K,
  KEY,
  PASSWORD,
  reopened,
  setup,
} from '../../../test/support/wallets.js';
import { stubKeyring } from '../test/stub-keyring.js';

const CHANGES = {
  addAccounts: ({ hd }) => hd.addAccounts(1),
  addKeyring: ({ controller }) =>
    controller.addKeyring(KeyringType.Simple, { privateKey: KEY }),
  removeKeyring: ({ controller }) =>
    controller.removeKeyring(controller.state.keyrings[0].metadata.id),
  renameKeyring: ({ controller }) =>
    controller.renameKeyring(controller.state.keyrings[0].metadata.id, 'x'),
  removeAccount: ({ controller }) => controller.removeAccount(A0),
  renameAccount: ({ controller }) => controller.renameAccount(A0, 'x'),
};

/** A store that is not atomic: a spoiled write loses the old vault, then fails. */
function destructiveStore() {
  let held;
  const remains = [];
  return {
    spoilNext: (...left) => remains.push(...left),
    read: async () => held,
    write: async (vault, expected) => {
      if (held !== expected) {
        throw new KeyringError('vault-conflict', 'The vault has changed.');
      }
      const isSpoiled = remains.length > 0;
      held = isSpoiled ? remains.shift() : vault;
      return isSpoiled ? fail() : undefined;
    },
  };
}

afterEach(() => jest.useRealTimers());

describe('saving', () => {
  it.each(Object.entries(CHANGES))(
    'leaves no trace of %s when the store fails',
    async (_name, change) => {
      const parts = await created({ store: faultyStore() });
      const { controller, store, hd, events } = parts;
      const { state } = controller;
      const accounts = controller.listAccounts();
      store.onWrite(fail);
      await expect(change(parts)).rejects.toEqual(failure('store-failed'));
      expect(controller.state).toBe(state);
      expect(controller.listAccounts()).toEqual(accounts);
      expect(hd.getAccounts()).toHaveLength(1);
      expect(await store.read()).toBe(state.vault);
      expect(events).toEqual([]);

      await change(parts);
      expect((await reopened(store)).listAccounts()).toEqual(
        controller.listAccounts(),
      );
    },
  );

  it("does not save one keyring's doomed change along with another's", async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    await controller.addKeyring(KeyringType.Simple, { privateKey: KEY });
    const held = store.holdWrite();
    store.onWrite(store.real.write, fail);
    const renaming = controller.renameAccount(A0, 'First');
    const land = await held;
    const other = controller.renameAccount(A0, 'Second');
    const doomed = controller.removeAccount(K);
    land();
    await Promise.all([renaming, other]);
    await expect(doomed).rejects.toEqual(failure('store-failed'));
    expect(addresses(await reopened(store))).toEqual([A0, K]);
    await hd.addAccounts(1);
    expect(addresses(await reopened(store))).toEqual([A0, A1, K]);
  });

  it('refuses a key whose removal is not saved yet, as that may fail', async () => {
    const { controller, store } = await created({ store: faultyStore() });
    const importKey = () =>
      controller.addKeyring(KeyringType.Simple, { privateKey: KEY });
    await importKey();
    const held = store.holdWrite();
    store.onWrite(fail);
    const busy = controller.renameAccount(A0, 'x');
    const land = await held;
    const importing = importKey();
    await new Promise((resolve) => setTimeout(resolve, 50));
    const results = Promise.allSettled([
      importing,
      controller.removeAccount(K),
      busy,
    ]);
    await new Promise(setImmediate);
    land();
    expect((await results).map(({ reason }) => reason?.code)).toEqual([
      'duplicate',
      'store-failed',
      undefined,
    ]);
  });

  it('counts a write that landed and then reported failure', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    store.onWrite((...args) => store.real.write(...args).then(fail));
    store.onRead(fail);
    expect(await hd.addAccounts(1)).toEqual([A1]);
    expect(controller.state.vault).toBe(await store.read());
  });

  it('replaces a write of unknown outcome at the next save', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    store.onWrite((...args) => store.real.write(...args).then(fail));
    store.onRead(fail, fail, fail);
    await expect(controller.renameAccount(A0, 'x')).rejects.toEqual(
      failure('store-failed', /may or may not/u),
    );
    await hd.addAccounts(1);
    expect((await reopened(store)).listAccounts()).toMatchObject([
      { address: A0, name: '' },
      { address: A1 },
    ]);
  });

  it.each([
    ['fails', fail],
    ['claims success', () => undefined],
  ])(
    'restores the last vault when the store keeps half a write and %s',
    async (_name, outcome) => {
      const { store, hd } = await created({ store: faultyStore() });
      store.onWrite((vault, expected) =>
        store.real
          .write(vault.slice(0, vault.length / 2), expected)
          .then(outcome),
      );
      await expect(hd.addAccounts(1)).rejects.toEqual(
        failure('store-failed', /only part/u),
      );
      expect(addresses(await reopened(store))).toEqual([A0]);
    },
  );

  it.each([
    ['the old vault', (old) => old],
    ['nothing', () => undefined],
    ['zeroes', () => '\0'.repeat(500)],
  ])(
    'rejects when the store claims success and keeps %s',
    async (_name, keep) => {
      let held;
      let isFaulty = false;
      const store = {
        read: async () => held,
        write: async (vault) => {
          held = isFaulty ? keep(held) : vault;
          isFaulty = false;
        },
      };
      const { hd } = await created({ store });
      isFaulty = true;
      await expect(hd.addAccounts(1)).rejects.toEqual(failure('store-failed'));
      expect(addresses(await reopened(store))).toEqual([A0]);
      await hd.addAccounts(1);
      expect(addresses(await reopened(store))).toEqual([A0, A1]);
    },
  );

  it('restores the last vault when a failed write empties the store', async () => {
    const store = destructiveStore();
    const { hd } = await created({ store });
    store.spoilNext(undefined);
    await expect(hd.addAccounts(1)).rejects.toEqual(failure('store-failed'));
    expect(addresses(await reopened(store))).toEqual([A0]);
  });

  describe.each([
    ['nothing', undefined],
    ['a stump', '{'],
  ])('when a write leaves %s, and so does putting back', (_name, left) => {
    async function spoiled() {
      const store = destructiveStore();
      const parts = await created({ store });
      store.spoilNext(left, left);
      const error = await parts.hd.addAccounts(1).catch((thrown) => thrown);
      return { ...parts, store, error };
    }

    it('warns that the store no longer has the vault', async () => {
      const { error, hd, store } = await spoiled();
      expect(error).toEqual(failure('store-failed', /Keep the app open/u));
      await hd.addAccounts(1);
      expect(addresses(await reopened(store))).toEqual([A0, A1]);
    });

    it.each([
      ['locked', (controller) => controller.lock()],
      ['still open', () => undefined],
    ])('mends the store at the next unlock, %s', async (_state, leave) => {
      const { controller, store } = await spoiled();
      await leave(controller);
      await controller.unlock({ password: PASSWORD });
      expect(addresses(await reopened(store))).toEqual([A0]);
    });
  });

  it('does not claim to have taken back a write that a rival built on', async () => {
    const { store, hd } = await created({ store: faultyStore() });
    store.onWrite(async (...args) => {
      await store.real.write(...args);
      const rival = setup({ store: store.real }).controller;
      await rival.unlock({ password: PASSWORD });
      await rival.renameAccount(A1, 'Rival');
      await fail();
    });
    await expect(hd.addAccounts(1)).rejects.toEqual(
      failure('store-failed', /may or may not/u),
    );
    expect((await reopened(store)).listAccounts()[1].name).toBe('Rival');
  });

  it('writes the open vault back to an emptied store on unlock', async () => {
    let real = faultyStore();
    const store = {
      read: () => real.read(),
      write: (...args) => real.write(...args),
    };
    const { controller, hd } = await created({ store });
    real = faultyStore();
    await expect(hd.addAccounts(1)).rejects.toEqual(failure('vault-conflict'));
    await controller.unlock({ password: PASSWORD });
    expect(addresses(await reopened(store))).toEqual([A0]);
    expect(await hd.addAccounts(1)).toEqual([A1]);
  });

  it('gives up on a store that never answers', async () => {
    const { controller, store } = await created({ store: faultyStore() });
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
    const started = new Promise((resolve) =>
      store.onWrite(() => hang(resolve())),
    );
    const outcome = controller.renameAccount(A0, 'x').catch((error) => error);
    await started;
    await jest.advanceTimersByTimeAsync(30_000);
    expect(await outcome).toEqual(failure('store-failed', /30 seconds/u));
    await controller.renameAccount(A0, 'y');
    expect(controller.listAccounts()[0].name).toBe('y');
  });

  it('never lets a stale instance overwrite a newer vault, and reloads on unlock', async () => {
    const { controller, store, hd, events } = await created();
    const other = setup({ store }).controller;
    await other.unlock({ password: PASSWORD });
    await other.getKeyring({ type: KeyringType.Hd }).addAccounts(1);

    await expect(hd.addAccounts(1)).rejects.toEqual(failure('vault-conflict'));
    await expect(controller.changePassword('x')).rejects.toEqual(
      failure('vault-conflict'),
    );
    await controller.unlock({
      encryptionKey: await controller.exportEncryptionKey(),
    });
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    expect(addresses(await reopened(store))).toEqual([A0, A1, A2]);
    expect(events).toEqual([`accountAdded ${A1}`, `accountAdded ${A2}`]);
  });

  it('lets a phrase be rescued after the stored vault is damaged', async () => {
    const { controller, store, hd } = await created();
    await store.write('garbage', await store.read());
    await expect(hd.addAccounts(1)).rejects.toEqual(failure('vault-conflict'));
    await expect(controller.unlock({ password: PASSWORD })).rejects.toEqual(
      failure('vault-damaged'),
    );
    await controller.verifyPassword(PASSWORD);
    expect(await hd.exportMnemonic()).toMatch(/junk$/u);
    expect(await store.read()).toBe('garbage');
  });

  it('saves a change whose subscriber throws or calls back in', async () => {
    const { controller, messenger, store, hd } = await created();
    let naming;
    messenger.subscribe('KeyringController:accountAdded', (address) => {
      naming = controller.renameAccount(address, 'New');
      throw new Error('subscriber');
    });
    await hd.addAccounts(1);
    await naming;
    expect((await reopened(store)).listAccounts()[1].name).toBe('New');
  });

  it.each([
    ['a promise', async () => ({ key: 'k' })],
    ['a Map', () => ({ keys: new Map([['a', 'k']]) })],
    ['nothing', () => undefined],
  ])('refuses a keyring that serializes to %s', async (_name, serialize) => {
    const { controller } = await created({
      builders: [stubKeyring({ serialize })],
    });
    await expect(controller.addKeyring('Stub')).rejects.toEqual(
      failure('invalid-input', /serialize/u),
    );
  });

  it('refuses more than 100,000 accounts in all', async () => {
    const accounts = Array.from({ length: 100_000 }, (_, i) => ({
      address: `a${i}`,
      type: 'x:y',
      methods: [],
    }));
    const { controller } = await created({
      builders: [stubKeyring({ getAccounts: () => accounts })],
    });
    await expect(controller.addKeyring('Stub')).rejects.toEqual(
      failure('limit-exceeded'),
    );
    expect(addresses(controller)).toEqual([A0]);
  });
});
