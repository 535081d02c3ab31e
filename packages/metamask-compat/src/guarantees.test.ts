import { inspect } from 'node:util';

import { createCustomCommon, Mainnet } from '@ethereumjs/common';
import { createTx } from '@ethereumjs/tx';
import { KeyringController as MetaMaskController } from '@metamask/keyring-controller';
import { getBytes, Mnemonic, Transaction } from 'ethers';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { watchKeyring } from 'keyward/keyring-watch';
import {
  adaptKeyring,
  KeyringController,
  KeyringControllerErrorMessage as Message,
  keyringBuilderFactory,
} from 'keyward/metamask-compat';
import { simulatedLedger } from 'keyward/testing';

import { fail, faultyStore, hang } from '../../../test/support/faulty-store.js';
import {
  A0,
  A1,
  A2,
  A3,
  addressOf,
  created,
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
  ethereumjs,
  HD,
  HdKeyring,
  newMessenger,
  numbered,
  places,
  restored,
  SIMPLE,
  SmartKeyring,
  storedAccounts,
} from '../test/fixtures.js';

const keyringBuilders = [keyringBuilderFactory(SmartKeyring)];
const S1 = numbered(1);
const tick = () => new Promise((resolve) => setTimeout(resolve, 5));
const build = (options) =>
  new KeyringController({ messenger: newMessenger(), encryptor, ...options });

async function stored(options) {
  const store = faultyStore();
  const parts = await restored({ store, keyringBuilders, ...options });
  const saved = async () => storedAccounts(store, keyringBuilders);
  return { ...parts, store, saved };
}

describe('saving', () => {
  it('saves a change to a keyring that the app holds', async () => {
    const { controller, saved } = await stored();
    await controller.addNewKeyring('Smart');
    await controller.getKeyringsByType(HD)[0].addAccounts(1);
    await controller.getKeyringsByType('Smart')[0].addAccounts(1);
    expect(await saved()).toEqual([A0, A1, S1]);
  });

  it('takes back all of a callback when the save fails', async () => {
    const { controller, store, saved } = await stored();
    await controller.addNewKeyring('Smart');
    await controller.importAccountWithStrategy('privateKey', [KEY]);
    const { state } = controller;
    store.onWrite(fail);
    const work = controller.withController(async (all) => {
      const [hd, smart, simple] = all.keyrings;
      await hd.keyring.addAccounts(2);
      await smart.keyring.addAccounts(2);
      await all.removeKeyring(simple.metadata.id);
      await all.addNewKeyring(HD);
    });
    await expect(work).rejects.toEqual(failure('store-failed'));
    expect(controller.state).toBe(state);
    await controller.signPersonalMessage({ from: K, data: '0x01' });
    await controller.addNewAccount();
    await controller.getKeyringsByType('Smart')[0].addAccounts(1);
    expect(await saved()).toEqual([A0, A1, S1, K]);
  });

  it('writes nothing before a callback ends', async () => {
    const { controller, saved } = await stored();
    await controller.withKeyring({ type: HD }, async ({ keyring }) => {
      await keyring.addAccounts(1);
      expect(await saved()).toEqual([A0]);
    });
    expect(await saved()).toEqual([A0, A1]);
  });

  it.each([
    ['lands', (land) => land(), [A0, A1, A2]],
    ['fails', (_land, refuse) => refuse(new Error('Full')), [A0]],
  ])('has a change wait for a save that %s', async (_name, end, expected) => {
    const { controller, store, saved } = await stored();
    const [hd] = controller.getKeyringsByType(HD);
    const writing = new Promise((started) => {
      store.onWrite(async (...args) => {
        await new Promise((...ends) => started(ends));
        await store.real.write(...args);
      });
    });
    const first = controller.addNewAccount();
    const ends = await writing;
    const second = hd.addAccounts(1);
    await tick();
    end(...ends);
    const results = await Promise.allSettled([first, second]);
    expect(results.flatMap(({ value }) => value ?? [])).toEqual(
      expected.slice(1),
    );
    expect(await saved()).toEqual(expected);
    expect(await hd.getAccounts()).toEqual(expected);
  });

  it('runs calls that overlap in their order', async () => {
    const { controller } = await stored();
    const ensure = () =>
      controller.withKeyring({ type: 'Smart' }, async () => undefined, {
        createIfMissing: true,
      });
    const results = await Promise.all([
      controller.addNewAccount(1),
      controller.addNewAccount(1),
      controller.addNewAccount(),
      ensure(),
      ensure(),
    ]);
    expect(results.slice(0, 3)).toEqual([A1, A1, A2]);
    expect(controller.getKeyringsByType('Smart')).toHaveLength(1);
  });

  it('keeps a removed middle account removed, and the last one', async () => {
    const { controller, saved } = await stored();
    await controller.getKeyringsByType(HD)[0].addAccounts(2);
    await controller.removeAccount(A1);
    expect(await controller.addNewAccount()).toBe(A3);
    expect(await saved()).toEqual([A0, A2, A3]);
  });

  it('refuses an addition after its callback has ended', async () => {
    const { controller } = await stored();
    const late = await controller.withController(async (all) => all);
    await expect(late.addNewKeyring(HD)).rejects.toEqual(
      failure('invalid-input'),
    );
  });

  it('never replaces a locked vault unasked', async () => {
    const { controller, saved } = await stored();
    await controller.setLocked();
    await expect(controller.createNewVaultAndKeychain('new')).rejects.toEqual(
      failure('vault-exists'),
    );
    expect(await saved()).toEqual([A0]);
    await controller.createNewVaultAndKeychain(PASSWORD, { overwrite: true });
    expect(await saved()).not.toContain(A0);
  });

  it('finds the vault in a store, and tells an old key', async () => {
    const { controller, store } = await stored();
    const old = await controller.exportEncryptionKey();
    await controller.changePassword('new');
    const next = build({ store });
    expect(await next.hasVault()).toBe(true);
    await expect(next.submitEncryptionKey(old, 'salt')).rejects.toThrow(
      Message.ExpiredCredentials,
    );
    await next.submitEncryptionKey(await controller.exportEncryptionKey());
    expect(next.state).toEqual(controller.state);
  });
});

describe('locking', () => {
  it('waits for no callback, and neither do other keyrings', async () => {
    const { controller, saved } = await stored();
    await controller.addNewKeyring('Smart');
    const [hd] = controller.getKeyringsByType(HD);
    const waiting = controller.withKeyring(
      { type: 'Smart' },
      async ({ keyring }) => keyring.addAccounts(1).then(hang),
    );
    await controller.addNewAccount();
    await controller.changePassword(PASSWORD);
    controller.setLocked();
    expect(controller.state).toMatchObject({ isUnlocked: false, keyrings: [] });
    await expect(waiting).rejects.toThrow(Message.ControllerLocked);
    expect(() => hd.seed).toThrow(failure('locked'));
    await expect(hd.exportAccount(A0)).rejects.toEqual(failure('locked'));
    expect(await saved()).toEqual([A0, A1]);
    await controller.submitPassword(PASSWORD);
    await controller.withKeyring({ type: 'Smart' }, async () => undefined);
  });

  it('stops an unlock or an export that is under way', async () => {
    const { controller } = await stored();
    const phrase = controller.exportSeedPhrase({ password: PASSWORD });
    controller.setLocked();
    await expect(phrase).rejects.toThrow(Message.ControllerLocked);
    const unlock = controller.submitPassword(PASSWORD);
    await expect(controller.setLocked()).rejects.toThrow();
    await expect(unlock).rejects.toThrow(Message.ControllerLocked);
    expect(controller.isUnlocked()).toBe(false);
  });

  it.each(['stateChange', 'unlock'])(
    'stays locked when a subscriber to %s locks',
    async (event) => {
      const messenger = newMessenger();
      const controller = build({ messenger });
      messenger.subscribe(`KeyringController:${event}`, () =>
        controller.setLocked().catch(() => undefined),
      );
      await controller.createNewVaultAndKeychain(PASSWORD);
      await controller.submitPassword(PASSWORD).catch(() => undefined);
      expect(controller.state).toEqual({
        vault: expect.any(String),
        isUnlocked: false,
        keyrings: [],
      });
    },
  );
});

describe('keyrings', () => {
  it("opens MetaMask's vault, and saves one that MetaMask opens", async () => {
    const metaMask = (vault) =>
      new MetaMaskController({
        messenger: newMessenger(),
        encryptor,
        keyringBuilders,
        state: { vault },
      });
    const before = metaMask();
    await before.createNewVaultAndRestore(PASSWORD, places(PHRASE));
    await before.addNewKeyring('Smart', { accounts: [S1] });
    const controller = build({ state: before.state });
    await controller.submitEncryptionKey(before.state.encryptionKey);
    expect(controller.unavailableKeyrings).toMatchObject([{ type: 'Smart' }]);
    await controller.addNewAccount();
    const after = metaMask(controller.state.vault);
    await after.submitPassword(PASSWORD);
    expect(await after.getAccounts()).toEqual([A0, A1, S1]);
    expect(after.state.keyrings[0].metadata.id).toBe(
      before.state.keyrings[0].metadata.id,
    );
  });

  it("runs an app's own HD builder, and hands out its class", async () => {
    const { controller } = await restored({
      keyringBuilders: [
        keyringBuilderFactory(HdKeyring),
        adaptKeyring(SmartKeyring),
      ],
    });
    expect(controller.getKeyringsByType(HD)[0]).toBeInstanceOf(HdKeyring);
    (await controller.exportSeedPhrase({ password: PASSWORD })).fill(0);
    expect(await controller.addNewAccount()).toBe(A1);
    expect(await controller.verifySeedPhrase()).toEqual(places(PHRASE));
    await controller.addNewKeyring('Smart', { accounts: [S1] });
    const smart = await controller.getKeyringForAccount(S1);
    expect(await smart.getAccounts()).toEqual([S1]);
  });

  it('gives our hardware keyrings the classic interface', async () => {
    const { bridge } = simulatedLedger({ mnemonic: OTHER_PHRASE });
    const { controller } = await restored({
      keyringBuilders: [ledgerKeyring({ bridge })],
    });
    const [from] = await controller.withKeyring(
      { type: 'Ledger Hardware' },
      async ({ keyring }) => {
        await keyring.getFirstPage();
        keyring.setAccountToUnlock(0);
        return keyring.addAccounts(1);
      },
      { createIfMissing: true },
    );
    expect(await controller.signPersonalMessage({ from, data: '0x68' })).toBe(
      derived(0, OTHER_PHRASE).signMessageSync('h'),
    );
    await expect(controller.getEncryptionPublicKey(from)).rejects.toThrow(
      Message.UnsupportedGetEncryptionPublicKey,
    );
    await expect(
      controller.exportAccount({ password: PASSWORD }, from),
    ).rejects.toThrow(Message.UnsupportedExportAccount);
  });

  it('signs with the key of an address that is watched too', async () => {
    const { controller: plain, store } = await created();
    await plain.addKeyring('Watch Address', { address: K });
    await plain.addKeyring(SIMPLE, { privateKey: KEY });
    const controller = build({ store, keyringBuilders: [watchKeyring()] });
    await controller.submitPassword(PASSWORD);
    expect(await controller.exportAccount({ password: PASSWORD }, K)).toBe(
      KEY.slice(2),
    );
    expect(await controller.addNewAccount()).toBe(A1);
  });

  it('gives the seed of a passphrase, and prints no secret', async () => {
    const { controller } = await restored();
    const passphrase = '\uFEFFé';
    await controller.addNewKeyring(HD, { mnemonic: PHRASE, passphrase });
    const hd = controller.getKeyringsByType(HD)[1];
    hd.seed.fill(0);
    expect([...hd.seed]).toEqual([
      ...getBytes(Mnemonic.fromPhrase(PHRASE, passphrase).computeSeed()),
    ]);
    expect(JSON.stringify({ ...hd })).toBe(`{"type":"${HD}"}`);
    expect(inspect(hd, { depth: 9 })).not.toMatch(/Uint8Array|junk/u);
    await expect(hd.deserialize({ mnemonic: OTHER_PHRASE })).rejects.toEqual(
      failure('invalid-input'),
    );
  });

  it.each([
    ['text', OTHER_PHRASE.toUpperCase()],
    ['a Buffer', Buffer.from(OTHER_PHRASE)],
    ['UTF-16', Buffer.from(OTHER_PHRASE, 'utf16le')],
    ["a Buffer's JSON", Buffer.from(OTHER_PHRASE).toJSON()],
    ["a Uint8Array's JSON", { ...places(OTHER_PHRASE) }],
  ])('restores a phrase given as %s', async (_name, seed) => {
    const controller = build();
    await controller.createNewVaultAndRestore(PASSWORD, seed);
    expect(await controller.getAccounts()).toEqual([
      addressOf(derived(0, OTHER_PHRASE)),
    ]);
  });

  it.each([[undefined], [null], [''], [new Uint8Array()], [7], [{}]])(
    'makes no wallet of %p for a phrase',
    async (seed) => {
      const { controller } = await restored();
      await expect(
        controller.createNewVaultAndRestore(PASSWORD, seed),
      ).rejects.toThrow(/Invalid secret recovery phrase/u);
      expect(await controller.getAccounts()).toEqual([A0]);
    },
  );
});

describe('transactions', () => {
  const fields = { nonce: 1, gasLimit: 9e4, to: A1, value: 5 };
  const market = { ...fields, maxFeePerGas: 9, maxPriorityFeePerGas: 1 };
  const legacy = { ...fields, type: 0, gasPrice: 9 };
  const authorizationList = [
    { chainId: '0x', address: A2, nonce: '0x', yParity: '0x' },
  ].map((item) => ({ ...item, r: '0x01', s: '0x02' }));
  const version4 = ethereumjs('@metamask/browser-passworder');
  const version10 = (data) =>
    createTx(data, { common: createCustomCommon({ chainId: 137 }, Mainnet) });

  it.each([
    ['4, type 0', () => version4(legacy)],
    ['4, type 2', () => version4({ ...market, type: 2 })],
    ['10, type 0', () => version10(legacy)],
    ['10, type 4', () => version10({ ...market, type: 4, authorizationList })],
  ])('signs an object of @ethereumjs/tx %s', async (_name, make) => {
    const { controller } = await restored();
    const unsigned = make();
    const signed = await controller.signTransaction(unsigned, A0);
    expect(signed).toBeInstanceOf(unsigned.constructor);
    const raw = `0x${Buffer.from(signed.serialize()).toString('hex')}`;
    const { from, chainId, value } = Transaction.from(raw);
    expect([from, chainId, value]).toEqual([derived(0).address, 137n, 5n]);
  });

  it('refuses one that any chain would take', async () => {
    const { controller } = await restored();
    const old = version4(legacy, { hardfork: 'homestead' });
    await expect(controller.signTransaction(old, A0)).rejects.toEqual(
      failure('invalid-input', /EIP-155/u),
    );
  });
});

it('answers any bad argument with one of its two errors', async () => {
  const { controller } = await restored();
  const { keyrings } = controller.state;
  const harmless = /^(constructor|setLocked|addNewAccount)$|V2/u;
  const methods = Object.getOwnPropertyNames(MetaMaskController.prototype);
  for (const method of methods.filter((name) => !harmless.test(name))) {
    for (const value of [undefined, null, 7n, [], Object.create(null)]) {
      try {
        await controller[method](value, value);
      } catch (error) {
        expect(`${method} ${error.name}`).toMatch(/ Keyring\w*Error$/u);
      }
    }
  }
  expect(controller.state.keyrings).toBe(keyrings);
});
