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
  places,
  restored,
  SmartKeyring,
} from '../test/fixtures.js';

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
