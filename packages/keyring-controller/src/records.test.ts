import { jest } from '@jest/globals';
import { KeyringType, memoryStore } from 'keyward';

import { fail, faultyStore, hang } from '../../../test/support/faulty-store.js';
import {
  decryptVault,
  extensionVault,
  hdRecord,
} from '../../../test/support/foreign-vaults.js';
import {
  A0,
  A1,
  addresses,
  created,
  derived,
  K,
  KEY,
  PASSWORD,
  reopened,
  setup,
} from '../../../test/support/wallets.js';
import { SOLANA, stubKeyring } from '../test/stub-keyring.js';

async function opened(records, options = {}) {
  const store = memoryStore(extensionVault(records, PASSWORD));
  const parts = setup({ store, ...options });
  await parts.controller.unlock({ password: PASSWORD });
  return parts;
}

afterEach(() => jest.useRealTimers());

describe('records', () => {
  it('keeps what it cannot load through every save, and says why', async () => {
    const foreign = [
      {
        type: 'Lattice Hardware',
        data: { a: [1] },
        metadata: { id: 'L', name: 'Grid' },
        extra: 1,
      },
      { type: 'Simple Key Pair', data: ['not a key'] },
      JSON.parse('{"type":"X","data":{"__proto__":{"polluted":true}}}'),
      null,
    ];
    const { controller, store } = await opened([hdRecord(1), ...foreign]);
    expect(addresses(controller)).toEqual([A0]);
    expect(controller.state.unavailableKeyrings).toHaveLength(4);
    expect(controller.state.unavailableKeyrings[0]).toEqual({
      type: 'Lattice Hardware',
      metadata: { id: 'L', name: 'Grid' },
      reason: expect.stringContaining('No builder'),
    });
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    await controller.changePassword('new');
    const saved = decryptVault(await store.read(), 'new');
    expect(JSON.stringify(saved.slice(1))).toBe(JSON.stringify(foreign));

    await controller.removeKeyring('L');
    expect(
      (await reopened(store, 'new')).state.unavailableKeyrings,
    ).toHaveLength(3);
  });

  it('neither shows nor loses the secret of a keyring that mangles its record and fails', async () => {
    const deserialize = async (data) => {
      const { secret } = data;
      delete data.secret;
      throw new Error(`Cannot load ${secret}`);
    };
    const record = { type: 'Stub', data: { secret: 'hunter2' } };
    const { controller, store } = await opened([record], {
      builders: [stubKeyring({ deserialize })],
    });
    expect(JSON.stringify(controller.state)).not.toContain('hunter2');
    expect(decryptVault(await store.read(), PASSWORD)).toEqual([record]);
  });

  it('unlocks without a keyring that stalls, and takes it in when it is done', async () => {
    const { controller, store } = await created({ builders: [stubKeyring()] });
    await controller.addKeyring('Stub');
    jest.useFakeTimers({
      doNotFake: ['setTimeout', 'nextTick', 'setImmediate', 'Date'],
    });
    let started;
    const loading = new Promise((resolve) => (started = resolve));
    const next = setup({
      store,
      builders: [stubKeyring({ deserialize: () => new Promise(started) })],
    });
    const unlocking = next.controller.unlock({ password: PASSWORD });
    const finish = await loading;
    await jest.advanceTimersByTimeAsync(3_000);
    await unlocking;
    expect(addresses(next.controller)).toEqual([A0]);
    expect(next.controller.state.unavailableKeyrings[0].reason).toMatch(
      /still loading/u,
    );

    const added = next.messenger.waitUntil('KeyringController:accountAdded');
    finish();
    await added;
    expect(addresses(next.controller)).toEqual([A0, SOLANA]);
    expect(next.controller.state.unavailableKeyrings).toEqual([]);
  });

  it('opens and saves an imported copy of an HD account', async () => {
    const keys = [derived(1).privateKey, KEY].map((key) => key.slice(2));
    const { controller, store } = await opened([
      hdRecord(2),
      { type: 'Simple Key Pair', data: keys },
    ]);
    await controller.renameAccount(K, 'K');
    expect(addresses(await reopened(store))).toEqual([A0, A1, A1, K]);
  });

  it('tells apart records that share an id or are alike', async () => {
    const named = { ...hdRecord(1), metadata: { id: 'same', name: '' } };
    const { controller } = await opened([
      named,
      named,
      named,
      hdRecord(1),
      hdRecord(1),
    ]);
    expect(new Set(controller.listAccounts().map(({ id }) => id)).size).toBe(5);
  });

  it('keeps metadata that it does not know', async () => {
    const metadata = { id: 'a', name: 'b', colour: 'red' };
    const { controller, store } = await opened([{ ...hdRecord(1), metadata }]);
    await controller.renameKeyring('a', 'c');
    expect(controller.state.keyrings[0].metadata).toEqual({
      id: 'a',
      name: 'c',
    });
    expect(
      decryptVault(await store.read(), PASSWORD)[0].metadata,
    ).toMatchObject({ name: 'c', colour: 'red' });
  });

  it.each([
    ['refuses', fail],
    ['never answers', hang],
  ])(
    'opens an old vault, with lasting ids, on a store that %s writes',
    async (_name, write) => {
      const vault = extensionVault([hdRecord(1)], PASSWORD, 5);
      jest.useFakeTimers({ advanceTimers: true });
      const [first, second] = await Promise.all(
        [1, 2].map(async () => {
          const { controller } = setup({
            store: { ...faultyStore(vault), write },
          });
          await controller.unlock({ password: PASSWORD });
          return controller;
        }),
      );
      expect(addresses(first)).toEqual([A0]);
      expect(first.listAccounts()).toEqual(second.listAccounts());
      expect(first.state.vault).toBe(vault);
    },
  );
});
