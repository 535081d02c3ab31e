import { setImmediate as settle } from 'node:timers/promises';

import { jest } from '@jest/globals';
import { hdKeyring, keyringBuilder, KeyringType } from 'keyward';

import {
  A0,
  addresses,
  created,
  failure,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
  setup,
} from '../../../test/support/wallets.js';

/** Starts to unlock two phrases, of which the first loads only when it is told to. */
async function unlocking() {
  const { controller: first, store } = await created();
  await first.addKeyring(KeyringType.Hd, { mnemonic: OTHER_PHRASE });
  const loads = [];
  const slowHd = keyringBuilder(KeyringType.Hd, () => {
    const keyring = hdKeyring()();
    const load = keyring.deserialize.bind(keyring);
    keyring.deserialize = async (data, options) => {
      await new Promise((finish) => loads.push({ finish, ...options }));
      await load(data, options);
    };
    return keyring;
  });
  const parts = setup({ store, keyringBuilders: [slowHd] });
  jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
  const unlocked = parts.controller.unlock({ password: PASSWORD });
  while (loads.length < 2) {
    await settle();
  }
  loads[1].finish();
  await settle();
  return { ...parts, unlocked, slow: loads[0] };
}

afterEach(() => jest.useRealTimers());

it('never gives a later keyring for the first of its type, while the first loads', async () => {
  const { controller, messenger, unlocked, slow } = await unlocking();
  await jest.advanceTimersByTimeAsync(2_000);
  await unlocked;
  const getFirst = () => controller.getKeyring({ type: KeyringType.Hd });
  expect(getFirst).toThrow(failure('unknown-keyring', /still loading/u));
  const { id } = controller.state.keyrings[0].metadata;
  expect(controller.getKeyring({ id }).getAccounts()).toHaveLength(1);

  const added = messenger.waitUntil('KeyringController:accountAdded');
  slow.finish();
  await added;
  jest.useRealTimers();
  expect(await getFirst().exportMnemonic()).toBe(PHRASE);
});

it('does not add a phrase a second time while its keyring loads', async () => {
  const { controller, unlocked } = await unlocking();
  await jest.advanceTimersByTimeAsync(2_000);
  await unlocked;
  jest.useRealTimers();
  await expect(
    controller.addKeyring(KeyringType.Hd, { mnemonic: PHRASE }),
  ).rejects.toEqual(failure('unknown-keyring', /still loading/u));
});

it('waits for a keyring for as long as it reports progress', async () => {
  const { controller, unlocked, slow } = await unlocking();
  for (let done = 0; done < 5; done++) {
    await jest.advanceTimersByTimeAsync(1_900);
    slow.onProgress({ done, total: 5 });
  }
  expect(controller.state.isUnlocked).toBe(false);
  slow.finish();
  await unlocked;
  expect(addresses(controller)[0]).toBe(A0);
});
