import { createTx } from '@ethereumjs/tx';
import * as passworder from '@metamask/browser-passworder';
import { KeyringController as MetaMaskController } from '@metamask/keyring-controller';
import { Messenger } from '@metamask/messenger';
import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { jest } from '@jest/globals';
import { hdKeyring, KeyringType, memoryStore, simpleKeyring } from 'keyward';

import {
  decryptVault,
  extensionVault,
  hdRecord,
} from './support/foreign-vaults.js';
import {
  A0,
  A1,
  A2,
  addresses,
  addressOf,
  created,
  derived,
  K,
  KEY,
  OTHER_PHRASE,
  PASSWORD,
  PHRASE,
  reopened,
  setup,
  signHello,
} from './support/wallets.js';

const cheap = { algorithm: 'PBKDF2', params: { iterations: 10 } };

function metaMask(vault) {
  return new MetaMaskController({
    messenger: new Messenger({ namespace: 'KeyringController' }),
    state: { vault },
    encryptor: {
      ...passworder,
      keyFromPassword: (password, salt, exportable) =>
        passworder.keyFromPassword(password, salt, exportable, cheap),
      isVaultUpdated: (text) => passworder.isVaultUpdated(text, cheap),
    },
  });
}

/** Opens our vault in MetaMask, and makes it save. */
async function throughMetaMask(store, use = () => undefined) {
  const theirs = metaMask(await store.read());
  await theirs.submitPassword(PASSWORD);
  const accounts = await theirs.getAccounts();
  await use(theirs);
  await theirs.changePassword(PASSWORD);
  expect(JSON.parse(theirs.state.vault)).not.toHaveProperty('keyward');
  return { accounts, store: memoryStore(theirs.state.vault) };
}

const typedData = {
  types: {
    EIP712Domain: [{ name: 'chainId', type: 'uint256' }],
    Note: [{ name: 'text', type: 'string' }],
  },
  primaryType: 'Note',
  domain: { chainId: 1 },
  message: { text: 'hi' },
};
const transaction = {
  type: '0x2',
  chainId: '0x1',
  nonce: '0x1',
  to: K,
  value: '0x5',
  gasLimit: '0x5208',
  maxFeePerGas: '0x9',
  maxPriorityFeePerGas: '0x1',
};

async function expectSameSignatures(ours, theirs) {
  for (const from of await theirs.getAccounts()) {
    const sign = (method, ...params) =>
      ours.handleRequest({ account: from, request: { method, params } });
    expect(await sign('personal_sign', '0x6869', from)).toBe(
      await theirs.signPersonalMessage({ from, data: '0x6869' }),
    );
    expect(await sign('eth_signTypedData_v4', from, typedData)).toBe(
      await theirs.signTypedMessage({ from, data: typedData }, 'V4'),
    );
    const signed = await theirs.signTransaction(createTx(transaction), from);
    expect(await sign('eth_signTransaction', transaction)).toBe(
      `0x${Buffer.from(signed.serialize()).toString('hex')}`,
    );
  }
}

// MetaMask logs each record that it sets aside.
beforeEach(() =>
  jest.spyOn(console, 'error').mockImplementation(() => undefined),
);
afterEach(() => jest.restoreAllMocks());

describe("MetaMask's controller", () => {
  it('writes a vault that opens here, by password or by its exported key', async () => {
    const theirs = metaMask();
    await theirs.createNewVaultAndKeychain(PASSWORD);
    await theirs.addNewAccount();
    await theirs.importAccountWithStrategy('privateKey', [KEY]);
    await theirs.addNewKeyring('HD Key Tree', {
      mnemonic: PHRASE,
      numberOfAccounts: 2,
      hdPath: "m/44'/60'/0'/0/0",
    });

    for (const credentials of [
      { password: PASSWORD },
      { encryptionKey: await theirs.exportEncryptionKey() },
    ]) {
      const { controller } = setup({ store: memoryStore(theirs.state.vault) });
      await controller.unlock(credentials);
      expect(controller.state.keyrings).toEqual(theirs.state.keyrings);
      await expectSameSignatures(controller, theirs);
    }
  });

  it('opens our vault, with the same accounts and signatures', async () => {
    const { controller, store, hd } = await created();
    await hd.addAccounts(2);
    await controller.addKeyring(
      KeyringType.Simple,
      { privateKey: KEY },
      { name: 'Paper' },
    );
    await controller.addKeyring(KeyringType.Hd, {
      mnemonic: OTHER_PHRASE,
      hdPath: "m/44'/60'/0'",
    });
    const theirs = metaMask(await store.read());
    await theirs.submitEncryptionKey(await controller.exportEncryptionKey());
    expect(theirs.state.keyrings).toMatchObject(controller.state.keyrings);
    await expectSameSignatures(controller, theirs);
  });

  it('loses nothing of ours when it saves', async () => {
    const unknown = { type: 'Lattice Hardware', data: { creds: 'x' } };
    const { controller, store } = setup({
      store: memoryStore(extensionVault([unknown], PASSWORD, 10)),
      keyringBuilders: [hdKeyring({ wordlists: [spanish] })],
    });
    await controller.unlock({ password: PASSWORD });
    await controller.addKeyring(KeyringType.Hd, {
      mnemonic: `${'ábaco '.repeat(11)}abierto`,
    });

    const ours = setup({ store }).controller;
    await ours.unlock({ password: PASSWORD });
    await ours.addKeyring(
      KeyringType.Hd,
      { mnemonic: PHRASE, passphrase: 'p' },
      { name: 'Hidden' },
    );
    await ours.addKeyring(
      KeyringType.Hd,
      { mnemonic: PHRASE },
      { name: 'Main' },
    );
    await ours.addKeyring(KeyringType.Hd, {
      mnemonic: PHRASE,
      hdPath: "m/44'/60'/*'/0/0",
      numberOfAccounts: 2,
    });
    await ours.addKeyring(KeyringType.Simple, { privateKey: KEY });
    await ours.addKeyring(KeyringType.Simple, {
      privateKey: derived(0).privateKey,
    });
    await ours.addKeyring(KeyringType.Watch, { address: A2 });
    for (const [mnemonic, indexes] of [
      [OTHER_PHRASE, [2_000_000_000]],
      [PHRASE, []],
    ]) {
      const { metadata, accounts } = await ours.addKeyring(KeyringType.Hd, {
        mnemonic,
        passphrase: indexes.length ? '' : 'empty',
      });
      const keyring = ours.getKeyring({ id: metadata.id });
      await (indexes.length
        ? keyring.addAccountsAt(indexes)
        : keyring.removeAccount(accounts[0]));
    }
    for (const [i, { id }] of ours.listAccounts().entries()) {
      await ours.renameAccount(id, `Account ${i}`);
    }

    const trip = await throughMetaMask(store);
    expect(trip.accounts).toEqual([A0, K]);
    const back = await reopened(trip.store);
    expect(back.listAccounts()).toEqual(ours.listAccounts());
    expect(back.state.keyrings).toEqual(ours.state.keyrings);
    expect(decryptVault(back.state.vault, PASSWORD)).toContainEqual(unknown);
    for (const { id, address } of ours
      .listAccounts()
      .filter(({ methods }) => methods.length > 0)) {
      expect(await signHello(back, id, address)).toBe(
        await signHello(ours, id, address),
      );
    }
  });

  it('shows an account that was removed from the middle, which then comes back', async () => {
    const { controller, store, hd } = await created();
    await hd.addAccounts(2);
    await controller.removeAccount(A1);
    const trip = await throughMetaMask(store);
    expect(trip.accounts).toEqual([A0, A1, A2]);
    expect(addresses(await reopened(trip.store))).toEqual([A0, A1, A2]);
  });

  it('takes turns with ours, through new phrases, removals and passwords', async () => {
    const { controller, store, hd } = await created();
    await hd.addAccounts(2);
    await controller.renameAccount(A2, 'Savings');
    await controller.addKeyring(KeyringType.Hd, {
      mnemonic: PHRASE,
      passphrase: 'p',
    });
    const hidden = addressOf(derived(0, PHRASE, 'p'));
    const other = addressOf(derived(0, OTHER_PHRASE));

    const first = metaMask(await store.read());
    await first.submitPassword(PASSWORD);
    await first.addNewKeyring('HD Key Tree', {
      mnemonic: OTHER_PHRASE,
      numberOfAccounts: 1,
    });
    // MetaMask stores only a count, so this drops the last account instead.
    await first.removeAccount(A1);
    await first.changePassword('second');
    const ours = await reopened(memoryStore(first.state.vault), 'second');
    expect(addresses(ours)).toEqual([A0, A1, hidden, other]);
    await ours.getKeyring({ account: A0 }).addAccounts(1);
    await ours.changePassword('third');

    const second = metaMask(ours.state.vault);
    await second.submitPassword('third');
    await second.removeAccount(other);
    const back = await reopened(memoryStore(second.state.vault), 'third');
    expect(addresses(back)).toEqual([A0, A1, A2, hidden]);
    expect(back.listAccounts()[2].name).toBe('Savings');
    expect(back.state.keyrings).toHaveLength(2);
  });

  it('makes changes that show here, with no stale address', async () => {
    const keys = [derived(3).privateKey, KEY].map((key) => key.slice(2));
    const store = memoryStore(
      extensionVault(
        [hdRecord(1), { type: 'Simple Key Pair', data: keys }],
        PASSWORD,
        10,
      ),
    );
    await setup({
      store,
      keyringBuilders: [hdKeyring(), simpleKeyring()],
    }).controller.unlock({ password: PASSWORD });
    const trip = await throughMetaMask(store, async (theirs) => {
      await theirs.addNewAccount();
      await theirs.removeAccount(derived(3).address.toLowerCase());
    });
    expect(addresses(await reopened(trip.store))).toEqual([A0, A1, K]);
  });
});
