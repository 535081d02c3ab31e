import { setImmediate as settle } from 'node:timers/promises';

import { jest } from '@jest/globals';
import { KeyringController as MetaMaskController } from '@metamask/keyring-controller';
import { memoryStore } from 'keyward';
import {
  KeyringController,
  keyringBuilderFactory,
} from 'keyward/metamask-compat';

import {
  extensionVault,
  hdRecord,
} from '../../../test/support/foreign-vaults.js';
import {
  A0,
  addressOf,
  derived,
  failure,
  K,
  KEY,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
} from '../../../test/support/wallets.js';
import {
  encryptor,
  HD,
  HdKeyring,
  newMessenger,
  places,
  restored,
  SIMPLE,
} from '../test/fixtures.js';

const CONTROLLERS = [
  ["MetaMask's controller", MetaMaskController],
  ["Keyward's", KeyringController],
];

const lockedOn = (Controller, records) =>
  new Controller({
    messenger: newMessenger(),
    encryptor,
    state: { vault: extensionVault(records, PASSWORD, 10) },
  });

afterEach(() => jest.useRealTimers());

describe.each(CONTROLLERS)('%s', (_name, Controller) => {
  it.each([[[{ foo: 'bar' }]], [[{ type: HD }]], [{ foo: 'bar' }]])(
    'refuses a vault that decrypts to %j',
    async (records) => {
      const controller = lockedOn(Controller, records);
      await expect(controller.submitPassword(PASSWORD)).rejects.toThrow(
        'KeyringController - The decrypted vault has an unexpected shape.',
      );
      expect(controller.isUnlocked()).toBe(false);
    },
  );

  it.each([
    ['withKeyring', (_controller, keyring) => keyring.removeAccount(K)],
    ['withKeyringUnsafe', (controller) => controller.removeAccount(K)],
  ])(
    "resolves a callback of %s that removes its keyring's last account",
    async (method, remove) => {
      const controller = lockedOn(Controller, [
        hdRecord(1),
        { type: SIMPLE, data: [KEY.slice(2)] },
      ]);
      await controller.submitPassword(PASSWORD);
      const result = await controller[method](
        { type: SIMPLE },
        async ({ keyring }) => {
          await remove(controller, keyring);
          return 'removed';
        },
      );
      expect(result).toBe('removed');
      expect(controller.state.keyrings.map(({ type }) => type)).toEqual([HD]);
    },
  );
});

it('opens a vault with one bad record beside a good one, and lists the bad one', async () => {
  const controller = lockedOn(KeyringController, [hdRecord(1), { foo: 'bar' }]);
  await controller.submitPassword(PASSWORD);
  expect(await controller.getAccounts()).toEqual([A0]);
  expect(controller.unavailableKeyrings).toHaveLength(1);
});

it('checks an exported key against the stored vault', async () => {
  const store = memoryStore();
  const { controller } = await restored({ store });
  const retired = await controller.exportEncryptionKey();
  const other = new KeyringController({
    messenger: newMessenger(),
    encryptor,
    store,
  });
  await other.submitPassword(PASSWORD);
  await other.changePassword('new');
  await expect(
    controller.exportSeedPhrase({ encryptionKey: retired }),
  ).rejects.toThrow('Incorrect password');
  const encryptionKey = await other.exportEncryptionKey();
  expect(await controller.exportSeedPhrase({ encryptionKey })).toEqual(
    places(PHRASE),
  );
});

describe('when the first of two phrases is slow to start', () => {
  const OTHER = addressOf(derived(0, OTHER_PHRASE));

  async function unlocking() {
    const { controller: first } = await restored();
    await first.addNewKeyring(HD, {
      mnemonic: OTHER_PHRASE,
      numberOfAccounts: 1,
    });
    const starts = [];
    class SlowKeyring extends HdKeyring {
      async init() {
        const [address] = await this.getAccounts();
        await new Promise((start) => (starts[address === A0 ? 0 : 1] = start));
      }
    }
    const messenger = newMessenger();
    const controller = new KeyringController({
      messenger,
      encryptor,
      state: first.state,
      keyringBuilders: [keyringBuilderFactory(SlowKeyring)],
    });
    const shown = [];
    messenger.subscribe('KeyringController:stateChange', ({ keyrings }) =>
      shown.push(keyrings.flatMap(({ accounts }) => accounts)),
    );
    jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] });
    const outcome = controller.submitPassword(PASSWORD).catch((error) => error);
    while (!starts[0] || !starts[1]) {
      await settle();
    }
    starts[1]();
    await settle();
    return { controller, shown, outcome, start: starts[0] };
  }

  it('waits for it, so that no state is shown without its accounts', async () => {
    const { shown, outcome, start } = await unlocking();
    await jest.advanceTimersByTimeAsync(59_000);
    expect(shown).toEqual([]);
    start();
    expect(await outcome).toBeUndefined();
    expect(new Set(shown.map(String))).toEqual(new Set([`${A0},${OTHER}`]));
  });

  it('stops waiting at `setLocked`', async () => {
    const { controller, outcome } = await unlocking();
    await controller.setLocked().catch(() => undefined);
    expect((await outcome).message).toMatch(/locked/u);
    expect(controller.isUnlocked()).toBe(false);
  });

  it('goes on after a minute, and never takes the second phrase for the first', async () => {
    const { controller, outcome, start } = await unlocking();
    await jest.advanceTimersByTimeAsync(60_000);
    expect(await outcome).toBeUndefined();
    jest.useRealTimers();
    const credentials = { password: PASSWORD };
    for (const call of [
      () => controller.exportSeedPhrase(credentials),
      () => controller.verifySeedPhrase(),
      () => controller.addNewAccount(),
      () => controller.withKeyringUnsafe({ type: HD }, async () => undefined),
      () =>
        controller.withKeyring({ type: HD, index: 1 }, async () => undefined, {
          createIfMissing: true,
        }),
    ]) {
      await expect(call()).rejects.toEqual(
        failure('unknown-keyring', /still loading/u),
      );
    }
    expect(controller.getKeyringsByType(HD)).toEqual([]);

    start();
    while (controller.unavailableKeyrings.length > 0) {
      await settle();
    }
    expect(await controller.getAccounts()).toEqual([A0, OTHER]);
    expect(await controller.exportSeedPhrase(credentials)).toEqual(
      places(PHRASE),
    );
  });
});
