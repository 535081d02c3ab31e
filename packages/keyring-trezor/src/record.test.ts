import { simulatedTrezor } from '@keyward/testing';
import { describe, expect, it } from '@jest/globals';

import {
  addressAt,
  codeOf,
  fresh,
  load,
  M,
  OTHER,
  signerAt,
} from '../test/wallets.js';

const hdPath = "m/44'/60'/0'/0";
const accounts = [signerAt(3).address, signerAt(12).address];

/** What is left once MetaMask has loaded and saved a record. */
const afterMetaMask = (record) => ({
  hdPath: record.hdPath,
  accounts: record.accounts,
  page: record.page,
  perPage: record.perPage,
  paths: {},
  unlockedAccount: 0,
});

describe("MetaMask's records", () => {
  it.each([
    ['the first', { hdPath, accounts, page: 0 }],
    ['one without a path', { accounts: accounts.map((a) => a.toLowerCase()) }],
    ['the current', afterMetaMask({ hdPath, accounts, page: 1, perPage: 5 })],
    [
      'one with browsed addresses',
      { hdPath, accounts, paths: { [accounts[0]]: 3, [addressAt(0)]: 0 } },
    ],
  ])('load without a device and then sign: %s', async (_name, record) => {
    const trezor = simulatedTrezor({ mnemonic: M });
    const keyring = await load(trezor.bridge, record);
    expect(keyring.getAccounts().map(({ address }) => address)).toEqual([
      addressAt(3),
      addressAt(12),
    ]);
    expect(trezor.requests).toEqual([]);
    for (const index of [12, 3]) {
      expect(await keyring.signPersonalMessage(addressAt(index), 'hi')).toBe(
        await signerAt(index).signMessage('hi'),
      );
    }
    expect(trezor.requests.map(({ path }) => path)).toEqual([
      hdPath,
      `${hdPath}/12`,
      `${hdPath}/3`,
    ]);
    expect(keyring.serialize().paths).toEqual({
      [accounts[0]]: 3,
      [accounts[1]]: 12,
    });
  });

  it('go on adding after the highest index that is found', async () => {
    const { bridge } = simulatedTrezor({ mnemonic: M });
    const keyring = await load(bridge, { hdPath, accounts });
    expect(await keyring.addAccounts(1)).toEqual([addressAt(13)]);
  });

  it.each([null, {}])('may be empty: %j', async (record) => {
    const { bridge } = simulatedTrezor({ mnemonic: M });
    const keyring = await load(bridge, record);
    expect(await keyring.addAccounts(1)).toEqual([addressAt(0)]);
  });

  it('pair with no wallet that lacks their accounts', async () => {
    const trezor = simulatedTrezor({ mnemonic: OTHER });
    const paths = { [accounts[0]]: 3, [accounts[1]]: 12 };
    const keyring = await load(trezor.bridge, { hdPath, accounts, paths });
    const before = keyring.serialize();
    expect([
      await codeOf(keyring.getFirstPage()),
      await codeOf(keyring.addAccounts(1)),
      await codeOf(keyring.signPersonalMessage(accounts[0], 'hi')),
    ]).toEqual(Array(3).fill('wrong-device'));
    expect(trezor.requests.filter((r) => r.needsApproval)).toEqual([]);
    expect(keyring.serialize()).toEqual(before);
  });

  it('sign for both wallets when they mix two passphrases', async () => {
    const trezor = simulatedTrezor({ mnemonic: M });
    const signers = { '': signerAt(0), b: signerAt(1, { passphrase: 'b' }) };
    let keyring = await load(trezor.bridge, {
      accounts: [signers[''].address, signers.b.address],
      paths: { [signers.b.address]: 1 },
    });
    for (const passphrase of ['', 'b', '', 'b']) {
      const signer = signers[passphrase];
      trezor.enterPassphrase(passphrase);
      expect(await keyring.signPersonalMessage(signer.address, 'hi')).toBe(
        await signer.signMessage('hi'),
      );
      keyring = await load(trezor.bridge, keyring.serialize());
    }
  });

  it.each([
    [],
    { hdPath: 'x' },
    { accounts: 'x' },
    { accounts: ['0x12'] },
    { accounts: [null] },
  ])('are set aside when damaged: %j', async (record) => {
    const { bridge } = simulatedTrezor({ mnemonic: M });
    expect(await codeOf(load(bridge, record))).toBe('vault-damaged');
  });
});

describe('our records', () => {
  it("have MetaMask's fields, and are read right once it has saved them", async () => {
    const { bridge } = simulatedTrezor({ mnemonic: M });
    const legacy = { hdPath: "m/44'/60'/0'" };
    const signer = signerAt(6, legacy);
    const keyring = await fresh(bridge, legacy);
    await keyring.addAccountsAt([6]);
    expect(keyring.serialize()).toMatchObject({
      ...legacy,
      accounts: [signer.address],
      paths: { [signer.address]: 6 },
      page: 0,
      perPage: 5,
      unlockedAccount: 0,
    });
    const back = await load(bridge, afterMetaMask(keyring.serialize()));
    expect(await back.signPersonalMessage(signer.address, 'hi')).toBe(
      await signer.signMessage('hi'),
    );
  });

  it('get back an index past the search by having it added again', async () => {
    const { bridge } = simulatedTrezor({ mnemonic: M });
    const signer = signerAt(5000);
    const keyring = await load(bridge, { accounts: [signer.address] });
    await keyring.addAccountsAt([5000]);
    expect(await keyring.signPersonalMessage(signer.address, 'hi')).toBe(
      await signer.signMessage('hi'),
    );
  });
});
