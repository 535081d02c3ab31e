import { memoryStore } from 'keyward';

import {
  A0,
  A1,
  A2,
  addresses,
  created,
  failure,
  PASSWORD,
  reopened,
  setup,
} from './support/wallets.js';

// The recipe in docs/stores.md.
async function withFreshVault(controller, change) {
  try {
    return await change();
  } catch (error) {
    if (error.code !== 'vault-conflict') {
      throw error;
    }
    await controller.unlock({
      encryptionKey: await controller.exportEncryptionKey(),
    });
    return change();
  }
}

async function twoWindows() {
  const store = memoryStore();
  const other = await created({ store });
  const { controller } = setup({ store });
  await controller.unlock({ password: PASSWORD });
  const hd = () => controller.getKeyring({ type: 'HD Key Tree' });
  return { store, other, controller, hd };
}

it('picks up the newer vault without the password, and keeps both changes', async () => {
  const { store, other, controller, hd } = await twoWindows();
  const stale = hd();
  await other.hd.addAccounts(1);

  const added = await withFreshVault(controller, () => hd().addAccounts(1));

  expect(added).toEqual([A2]);
  expect(addresses(await reopened(store))).toEqual([A0, A1, A2]);
  await expect(stale.addAccounts(1)).rejects.toEqual(failure('locked'));
});

it('asks for the password when it was changed elsewhere', async () => {
  const { store, other, controller, hd } = await twoWindows();
  await other.controller.changePassword('changed');

  await expect(
    withFreshVault(controller, () => hd().addAccounts(1)),
  ).rejects.toEqual(failure('wrong-password'));
  expect(controller.state.isUnlocked).toBe(true);

  await controller.unlock({ password: 'changed' });
  await hd().addAccounts(1);
  expect(addresses(await reopened(store, 'changed'))).toEqual([A0, A1]);
});

it('leaves a damaged vault alone, until the app puts the open one back', async () => {
  const { store, controller, hd } = await twoWindows();
  const whole = await store.read();
  await store.write(whole.slice(0, 100), whole);

  await expect(
    withFreshVault(controller, () => hd().addAccounts(1)),
  ).rejects.toEqual(failure('vault-damaged'));
  expect(await store.read()).toBe(whole.slice(0, 100));

  await store.write(controller.state.vault, await store.read());
  await hd().addAccounts(1);
  expect(addresses(await reopened(store))).toEqual([A0, A1]);
});
