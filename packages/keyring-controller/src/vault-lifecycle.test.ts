import { deriveStateFromMetadata } from '@metamask/base-controller';
import { KeyringType, memoryStore } from 'keyward';

import { fail, faultyStore } from '../../../test/support/faulty-store.js';
import {
  A0,
  A1,
  addresses,
  created,
  failure,
  K,
  KEY,
  PASSWORD,
  PHRASE,
  reopened,
  setup,
} from '../../../test/support/wallets.js';

describe('creating a vault', () => {
  it('saves its keyrings and leaves it unlocked', async () => {
    const { controller, store, events } = setup();
    expect(await controller.hasVault()).toBe(false);
    await controller.createVault({
      password: PASSWORD,
      keyrings: [
        { type: KeyringType.Hd, options: { mnemonic: PHRASE }, name: 'Main' },
        { type: KeyringType.Simple, options: { privateKey: KEY } },
      ],
    });
    const id = expect.any(String);
    expect(controller.state).toEqual({
      vault: await store.read(),
      isUnlocked: true,
      keyrings: [
        { type: 'HD Key Tree', accounts: [A0], metadata: { id, name: 'Main' } },
        { type: 'Simple Key Pair', accounts: [K], metadata: { id, name: '' } },
      ],
      unavailableKeyrings: [],
    });
    expect(events).toEqual(['unlock']);
    expect(await setup({ store }).controller.hasVault()).toBe(true);
    expect((await reopened(store)).state).toEqual(controller.state);
  });

  it('needs no keyring', async () => {
    const { controller, store } = setup();
    await controller.createVault({ password: PASSWORD });
    expect((await reopened(store)).state.keyrings).toEqual([]);
  });

  it.each(['{"data":"AA==","iv":"AA==","salt":"AA=="}', '{"dat', ''])(
    'replaces %j only with overwrite',
    async (vault) => {
      const { controller, store } = setup({ store: memoryStore(vault) });
      expect(await controller.hasVault()).toBe(true);
      await expect(controller.createVault({ password: 'a' })).rejects.toEqual(
        failure('vault-exists'),
      );
      expect(await store.read()).toBe(vault);
      await controller.createVault({ password: 'a', overwrite: true });
      expect((await reopened(store, 'a')).state.isUnlocked).toBe(true);
    },
  );

  it.each([false, true])(
    'overwrites nothing when the read fails (overwrite: %s)',
    async (overwrite) => {
      const vault = await (await created()).store.read();
      const { controller, store } = setup({ store: faultyStore(vault) });
      store.onRead(fail, fail);
      await expect(controller.hasVault()).rejects.toEqual(
        failure('store-failed'),
      );
      await expect(
        controller.createVault({ password: 'a', overwrite }),
      ).rejects.toEqual(failure('store-failed'));
      expect(await store.read()).toBe(vault);
    },
  );

  it('lets one of two simultaneous creations win', async () => {
    const { controller, store } = setup();
    const results = await Promise.allSettled(
      ['a', 'b'].map((password) => controller.createVault({ password })),
    );
    const winner = results.findIndex(({ status }) => status === 'fulfilled');
    expect(results[1 - winner].reason).toEqual(failure('vault-exists'));
    expect((await reopened(store, 'ab'[winner])).state.isUnlocked).toBe(true);
  });

  it('opens only with the password of the restored vault', async () => {
    const { controller } = setup();
    await controller.createVault({ password: 'a' });
    await controller.lock();
    await controller.createVault({ password: 'b', overwrite: true });
    await controller.lock();
    await expect(controller.unlock({ password: 'a' })).rejects.toEqual(
      failure('wrong-password'),
    );
    await controller.unlock({ password: 'b' });
    expect(controller.state.isUnlocked).toBe(true);
  });

  it('keeps the open vault working when an overwrite fails', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    store.onWrite(fail);
    await expect(
      controller.createVault({ password: 'b', overwrite: true }),
    ).rejects.toEqual(failure('store-failed'));
    await hd.addAccounts(1);
    expect(addresses(await reopened(store))).toEqual([A0, A1]);
  });

  it('closes the keyrings of the vault that it overwrote', async () => {
    const { controller, hd, events } = await created();
    await controller.createVault({ password: 'b', overwrite: true });
    await expect(hd.addAccounts(1)).rejects.toEqual(failure('locked'));
    expect(events).toEqual([`accountRemoved ${A0}`]);
  });
});

describe('unlocking', () => {
  it('says when there is no vault', async () => {
    await expect(setup().controller.unlock({ password: 'a' })).rejects.toEqual(
      failure('vault-missing'),
    );
  });

  it('resumes from the exported key after creation and after a save', async () => {
    const { controller, store } = await created();
    const encryptionKey = await controller.exportEncryptionKey();
    const second = setup({ store }).controller;
    await second.unlock({ encryptionKey });
    await second.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    const third = setup({ store }).controller;
    await third.unlock({ encryptionKey });
    expect(addresses(third)).toEqual([A0, A1]);
    expect(addresses(await reopened(store))).toEqual([A0, A1]);
  });

  it('writes nothing when the vault is current', async () => {
    const { store } = await created();
    const vault = await store.read();
    await setup({ store }).controller.unlock({ password: PASSWORD });
    expect(await store.read()).toBe(vault);
  });

  it('only checks the password when it is already unlocked', async () => {
    const { controller, hd, events } = await created();
    await expect(controller.unlock({ password: 'no' })).rejects.toEqual(
      failure('wrong-password'),
    );
    await controller.unlock({ password: PASSWORD });
    expect(await hd.addAccounts(1)).toEqual([A1]);
    expect(events).toEqual([`accountAdded ${A1}`]);
  });

  it('announces simultaneous unlocks once', async () => {
    const { controller, events } = setup({ store: (await created()).store });
    await Promise.all(
      [1, 2, 3].map(() => controller.unlock({ password: PASSWORD })),
    );
    expect(events).toEqual(['unlock']);
    expect(addresses(controller)).toEqual([A0]);
  });
});

describe('passwords', () => {
  it('verifies one whether locked or not, and changes nothing', async () => {
    const { controller } = await created();
    await controller.verifyPassword(PASSWORD);
    await controller.lock();
    await controller.verifyPassword(PASSWORD);
    await expect(controller.verifyPassword('no')).rejects.toEqual(
      failure('wrong-password'),
    );
    expect(controller.state.isUnlocked).toBe(false);
  });

  it('retires the old password and its exported key', async () => {
    const { controller, store, hd } = await created();
    const encryptionKey = await controller.exportEncryptionKey();
    await Promise.all([hd.addAccounts(1), controller.changePassword('new')]);
    expect(addresses(await reopened(store, 'new'))).toEqual([A0, A1]);
    await expect(reopened(store)).rejects.toEqual(failure('wrong-password'));
    await expect(
      setup({ store }).controller.unlock({ encryptionKey }),
    ).rejects.toEqual(failure('wrong-password'));
  });

  it('goes on saving under the old password when the change fails', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    store.onWrite(fail);
    await expect(controller.changePassword('new')).rejects.toEqual(
      failure('store-failed'),
    );
    await hd.addAccounts(1);
    expect(addresses(await reopened(store))).toEqual([A0, A1]);
  });
});

describe('without a store', () => {
  it('resumes from the state that the host persisted', async () => {
    const { controller, hd } = await created({ store: undefined });
    await hd.addAccounts(1);
    const state = deriveStateFromMetadata(
      controller.state,
      controller.metadata,
      'persist',
    );
    expect(Object.keys(state)).toEqual(['vault']);
    const next = setup({ store: undefined, state }).controller;
    await next.unlock({ password: PASSWORD });
    expect(addresses(next)).toEqual([A0, A1]);
  });

  it('moves a vault from the state into an empty store', async () => {
    const { vault } = (await created()).controller.state;
    const { controller, store } = setup({ state: { vault } });
    await expect(controller.createVault({ password: 'a' })).rejects.toEqual(
      failure('vault-exists'),
    );
    await controller.unlock({ password: PASSWORD });
    expect(addresses(await reopened(store))).toEqual([A0]);
  });

  it('prefers the store to a stale state', async () => {
    const { controller, store, hd } = await created();
    const { state } = controller;
    await hd.addAccounts(1);
    const next = setup({ store, state }).controller;
    await next.unlock({ password: PASSWORD });
    expect(addresses(next)).toEqual([A0, A1]);
  });
});
