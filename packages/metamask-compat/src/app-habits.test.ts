import { KeyringController as MetaMaskController } from '@metamask/keyring-controller';
import {
  KeyringController,
  keyringBuilderFactory,
} from 'keyward/metamask-compat';

import {
  A0,
  A1,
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
  numbered,
  places,
  restored,
  SIMPLE,
  SmartKeyring,
} from '../test/fixtures.js';

const [S1, S2, S3] = [1, 2, 3].map(numbered);

class StrictKeyring extends SmartKeyring {
  removeAccount(address) {
    if (!this.accounts.includes(address)) {
      throw new Error('No such account');
    }
    super.removeAccount(address);
  }

  async signPersonalMessage() {
    throw new Error('Declined');
  }
}

describe.each([
  ["MetaMask's controller", MetaMaskController],
  ['the layer', KeyringController],
])('%s', (_name, Controller) => {
  async function open(phrase, options = {}) {
    const messenger = newMessenger();
    const controller = new Controller({ messenger, encryptor, ...options });
    await controller.createNewVaultAndRestore(PASSWORD, places(phrase));
    return controller;
  }

  it('applies calls made during a restore to the new vault', async () => {
    const controller = await open(OTHER_PHRASE);
    const [, ...results] = await Promise.all([
      controller.createNewVaultAndRestore(PASSWORD, places(PHRASE)),
      controller.verifySeedPhrase(),
      controller.addNewAccount(),
      controller.importAccountWithStrategy('privateKey', [KEY]),
    ]);
    expect(results).toEqual([places(PHRASE), A1, K]);
    expect(await controller.getAccounts()).toEqual([A0, A1, K]);
  });

  it('exports the new key during a change of password', async () => {
    const controller = await open(PHRASE);
    const [, key] = await Promise.all([
      controller.changePassword('another password'),
      controller.exportEncryptionKey(),
    ]);
    await controller.setLocked();
    await controller.submitEncryptionKey(key);
    expect(await controller.getAccounts()).toEqual([A0]);
  });

  it('takes an empty `state.vault` for none', async () => {
    const messenger = newMessenger();
    const state = { vault: '' };
    const controller = new Controller({ messenger, encryptor, state });
    await controller.createNewVaultAndKeychain(PASSWORD);
    expect(await controller.getAccounts()).toHaveLength(1);
  });

  it('hands out a keyring with its constructor', async () => {
    const keyringBuilders = [keyringBuilderFactory(SmartKeyring)];
    const controller = await open(PHRASE, { keyringBuilders });
    await controller.addNewKeyring('Smart');
    const [keyring] = controller.getKeyringsByType('Smart');
    expect(keyring.constructor).toBe(SmartKeyring);
  });

  it('imports a key before a later call on simple keyrings', async () => {
    const controller = await open(PHRASE);
    const results = await Promise.all([
      controller.importAccountWithStrategy('privateKey', [KEY]),
      controller.withKeyring({ type: SIMPLE }, async ({ keyring }) =>
        keyring.getAccounts(),
      ),
    ]);
    expect(results).toEqual([K, [K]]);
  });

  describe('when a method of a classic keyring throws', () => {
    let controller, keyring;
    const inCallback = async (work) =>
      controller.withKeyring({ type: 'Smart' }, async (entry) =>
        work(entry.keyring),
      );
    async function saved() {
      await controller.setLocked();
      await controller.submitPassword(PASSWORD);
      return controller.getKeyringsByType('Smart')[0].serialize();
    }

    beforeEach(async () => {
      const keyringBuilders = [keyringBuilderFactory(StrictKeyring)];
      controller = await open(PHRASE, { keyringBuilders });
      await controller.addNewKeyring('Smart', { accounts: [S1, S2] });
      [keyring] = controller.getKeyringsByType('Smart');
    });

    it.each([
      ['inside', inCallback],
      ['outside', async (work) => work(keyring)],
    ])('keeps the changes around it, %s a callback', async (_where, run) => {
      await run((held) => {
        held.setLabel('mine');
        expect(() => held.removeAccount(S3)).toThrow('No such account');
        held.removeAccount(S2);
      });
      await controller.persistAllKeyrings();
      expect(await saved()).toMatchObject({ accounts: [S1], label: 'mine' });
    });

    it('keeps what it changed if the callback goes on', async () => {
      await inCallback(async (held) => held.addAndFail().catch(() => null));
      expect((await saved()).accounts).toEqual([S1, S2, S3]);
    });

    it('takes back what it changed if the callback fails', async () => {
      await expect(
        inCallback(async (held) => held.addAndFail()),
      ).rejects.toThrow('Declined');
      await controller.persistAllKeyrings();
      expect((await saved()).accounts).toEqual([S1, S2]);
    });

    it('keeps an account from an event past a refused signature', async () => {
      keyring.accounts.push(S3);
      await expect(
        controller.signPersonalMessage({ from: S1, data: '0x12' }),
      ).rejects.toThrow('Declined');
      await controller.persistAllKeyrings();
      expect((await saved()).accounts).toEqual([S1, S2, S3]);
    });
  });
});

describe("an app that wipes a phrase, with MetaMask's HD keyring", () => {
  const keyringBuilders = [keyringBuilderFactory(HdKeyring)];
  async function savedPhrase(controller) {
    await controller.setLocked();
    await controller.submitPassword(PASSWORD);
    return controller.exportSeedPhrase({ password: PASSWORD });
  }

  it('may wipe the bytes that it restored from', async () => {
    const { controller } = await restored({ keyringBuilders });
    const seed = places(PHRASE);
    await controller.createNewVaultAndRestore(PASSWORD, seed);
    seed.fill(0);
    await controller.signPersonalMessage({ from: A0, data: '0x12' });
    expect(await savedPhrase(controller)).toEqual(places(PHRASE));
  });

  it.each([
    ['zeroes', (phrase) => phrase.fill(0)],
    ['another phrase', (phrase) => phrase.set(places(OTHER_PHRASE))],
  ])("never has %s saved over the keyring's own", async (_name, spoil) => {
    const { controller } = await restored({ keyringBuilders });
    spoil(controller.getKeyringsByType(HD)[0].mnemonic);
    await expect(controller.addNewAccount()).rejects.toEqual(
      failure('invalid-input', /copy/u),
    );
    expect(await controller.addNewAccount()).toBe(A1);
    expect(await savedPhrase(controller)).toEqual(places(PHRASE));
  });
});

describe('addNewKeyring', () => {
  it("refuses a record with another phrase's addresses", async () => {
    const { controller: source } = await restored();
    const [hd] = source.getKeyringsByType(HD);
    await hd.addAccounts(2);
    await hd.removeAccount(A1);
    const record = await hd.serialize();
    const controller = new KeyringController({
      messenger: newMessenger(),
      encryptor,
    });
    await controller.createNewVaultAndKeychain(PASSWORD);
    const mnemonic = [...Buffer.from(OTHER_PHRASE)];
    await expect(
      controller.addNewKeyring(HD, { ...record, mnemonic }),
    ).rejects.toEqual(failure('vault-damaged'));
    await controller.addNewKeyring(HD, record);
    expect(controller.state.keyrings).toHaveLength(2);
  });

  it.each([[''], [null]])(
    'refuses %p as the phrase of a classic HD keyring',
    async (mnemonic) => {
      const keyringBuilders = [keyringBuilderFactory(HdKeyring)];
      const { controller } = await restored({ keyringBuilders });
      await expect(controller.addNewKeyring(HD, { mnemonic })).rejects.toEqual(
        failure('invalid-input'),
      );
    },
  );

  it("counts the vault's other accounts before it derives any", async () => {
    const { controller } = await restored();
    const onProgress = () => void controller.setLocked();
    const data = { mnemonic: OTHER_PHRASE, numberOfAccounts: 1e5, onProgress };
    await expect(controller.addNewKeyring(HD, data)).rejects.toEqual(
      failure('limit-exceeded'),
    );
  });
});
