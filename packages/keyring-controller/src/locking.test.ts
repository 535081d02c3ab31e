import { KeyringType } from 'keyward';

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
  signHello,
} from '../../../test/support/wallets.js';
import { SOLANA, stubKeyring } from '../test/stub-keyring.js';

describe('lock', () => {
  it('takes effect before it returns, and kills the keyrings that the app holds', async () => {
    const { controller, hd, events, store } = await created();
    void controller.lock();
    expect(controller.state).toMatchObject({ isUnlocked: false, keyrings: [] });
    expect(controller.listAccounts()).toEqual([]);
    void controller.lock();
    expect(events).toEqual(['lock']);
    expect(controller.state.vault).toBe(await store.read());
    await controller.unlock({ password: PASSWORD });
    await expect(hd.exportAccount(A0)).rejects.toEqual(failure('locked'));
    await expect(hd.addAccounts(1)).rejects.toEqual(failure('locked'));
  });

  it.each([
    ['changePassword', 'new'],
    ['exportEncryptionKey'],
    ['addKeyring', KeyringType.Hd],
    ['getKeyring', { type: KeyringType.Hd }],
    ['removeKeyring', 'id'],
    ['renameKeyring', 'id', 'name'],
    ['removeAccount', A0],
    ['renameAccount', A0, 'name'],
    ['handleRequest', { account: A0, request: { method: 'eth_sign' } }],
  ])('refuses %s', async (method, ...args) => {
    const { controller } = await created();
    await controller.lock();
    await expect((async () => controller[method](...args))()).rejects.toEqual(
      failure('locked'),
    );
  });

  it('rejects a request that a keyring never answers, while others work', async () => {
    const builders = [stubKeyring({ handleRequest: hang, destroy: hang })];
    const { controller } = await created({ builders });
    await controller.addKeyring('Stub');
    const stuck = controller.handleRequest({
      account: SOLANA,
      request: { method: 'echo' },
    });
    expect(await signHello(controller, A0)).toHaveLength(132);
    await controller.lock();
    await expect(stuck).rejects.toEqual(failure('locked'));
  });

  it('withholds a signature that was asked for just before', async () => {
    const { controller } = await created();
    const signing = signHello(controller, A0);
    void controller.lock();
    await expect(signing).rejects.toEqual(failure('locked'));
  });

  it('destroys a keyring that is still being created', async () => {
    let destroyed = 0;
    const builders = [
      stubKeyring({ init: hang, destroy: async () => destroyed++ }),
    ];
    const { controller } = await created({ builders });
    const adding = controller.addKeyring('Stub');
    void controller.lock();
    expect(destroyed).toBe(1);
    await expect(adding).rejects.toEqual(failure('locked'));
  });

  it('is not undone by an unlock or a creation under way', async () => {
    const { controller, events } = setup({ store: (await created()).store });
    const work = Promise.allSettled([
      controller.unlock({ password: PASSWORD }),
      controller.createVault({ password: 'b', overwrite: true }),
    ]);
    await controller.lock();
    expect((await work).map(({ reason }) => reason.code)).toEqual([
      'locked',
      'locked',
    ]);
    expect(controller.state.isUnlocked).toBe(false);
    expect(events).toEqual([]);
  });

  it('keeps events in order when a subscriber locks', async () => {
    const { controller, messenger, events } = setup({
      store: (await created()).store,
    });
    messenger.subscribe(
      'KeyringController:stateChange',
      () => void controller.lock(),
    );
    await expect(controller.unlock({ password: PASSWORD })).rejects.toEqual(
      failure('locked'),
    );
    expect(events).toEqual(['unlock', 'lock']);
  });

  it('lets a write under way land, and drops the changes behind it', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    const held = store.holdWrite();
    const importing = controller.addKeyring(KeyringType.Simple, {
      privateKey: KEY,
    });
    const land = await held;
    const waiting = hd.addAccounts(1);
    await controller.lock();
    await expect(waiting).rejects.toEqual(failure('locked'));
    land();
    expect((await importing).accounts).toEqual([K]);
    expect(controller.state).toMatchObject({
      isUnlocked: false,
      vault: await store.read(),
    });
    expect(addresses(await reopened(store))).toEqual([A0, K]);
  });

  it('unlocks without waiting for that write, and takes it in when it lands', async () => {
    const { controller, store, hd } = await created({ store: faultyStore() });
    const held = store.holdWrite();
    const adding = hd.addAccounts(1);
    const land = await held;
    await controller.lock();
    await controller.unlock({ password: PASSWORD });
    expect(addresses(controller)).toEqual([A0]);
    store.onRead(store.real.read, fail);
    land();
    await adding;
    expect(addresses(controller)).toEqual([A0, A1]);
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    expect(addresses(await reopened(store))).toEqual([A0, A1, A2]);
  });

  it('locks again when a password change from before the lock lands', async () => {
    const { controller, store } = await created({ store: faultyStore() });
    const held = store.holdWrite();
    const changing = controller.changePassword('new');
    const land = await held;
    await controller.lock();
    await controller.unlock({ password: PASSWORD });
    land();
    await changing;
    expect(controller.state).toMatchObject({
      isUnlocked: false,
      vault: await store.read(),
    });
    await controller.unlock({ password: 'new' });
    expect(addresses(controller)).toEqual([A0]);
  });
});
