import { simulatedLedger } from '@keyward/testing';
import { LedgerKeyring as MetaMaskKeyring } from '@metamask/eth-ledger-bridge-keyring';
import { getBytes } from 'ethers';

import { stayOffline } from '../test/offline.js';
import {
  FIRST,
  keyringOn,
  OTHER_PHRASE,
  PHRASE,
  walletAt,
} from '../test/samples.js';
import { ledgerKeyring, LedgerPath } from './index.js';

stayOffline();

const LIVE_3 = walletAt("m/44'/60'/3'/0/0");
const LEGACY_2 = walletAt("m/44'/60'/0'/2");
const BIP44_31 = walletAt("m/44'/60'/0'/0/31");

/** MetaMask's keyring, on a bridge that ethers answers. */
function metaMask() {
  return new MetaMaskKeyring({
    bridge: {
      getPublicKey: async ({ hdPath }) => {
        const { address, signingKey, chainCode } = walletAt(hdPath);
        return {
          address,
          publicKey: signingKey.publicKey.slice(2),
          chainCode: chainCode.slice(2),
        };
      },
      deviceSignMessage: async ({ hdPath, message }) => {
        const signature = walletAt(hdPath).signMessageSync(
          getBytes(`0x${message}`),
        );
        return {
          r: signature.slice(2, 66),
          s: signature.slice(66, 130),
          v: parseInt(signature.slice(130), 16),
        };
      },
    },
  });
}

async function load(record) {
  const device = simulatedLedger({ mnemonic: PHRASE });
  const keyring = ledgerKeyring({ bridge: device.bridge })();
  await keyring.deserialize(JSON.parse(JSON.stringify(record)));
  return { device, keyring };
}

async function expectToSign(keyring, wallet) {
  expect(await keyring.signPersonalMessage(wallet.address, '0x6869')).toBe(
    wallet.signMessageSync('hi'),
  );
}

describe('a Ledger record', () => {
  it.each([
    ['2018, without `m/`', LEGACY_2, { hdPath: "44'/60'/0'", bridgeUrl: 'x' }],
    ['2018, without `hdPath`', LEGACY_2, {}],
    [
      '2018, for Ledger Live',
      LIVE_3,
      { hdPath: LedgerPath.LedgerLive, implementFullBIP44: true },
    ],
    [
      '2018, after a change of layout',
      BIP44_31,
      { hdPath: LedgerPath.LedgerLive },
    ],
    [
      '2020',
      LIVE_3,
      { hdPath: LedgerPath.Legacy, accountIndexes: { [LIVE_3.address]: 3 } },
    ],
    [
      '2020, at index 0',
      FIRST,
      { hdPath: LedgerPath.LedgerLive, accountIndexes: { [FIRST.address]: 0 } },
    ],
    [
      '2021',
      LEGACY_2,
      {
        hdPath: LedgerPath.LedgerLive,
        accountDetails: {
          [LEGACY_2.address]: { bip44: false, hdPath: LEGACY_2.path },
        },
      },
    ],
    [
      '2021, with only an index',
      LIVE_3,
      { accountDetails: { [LIVE_3.address]: { bip44: true, index: 3 } } },
    ],
    [
      '2021, with empty details',
      LEGACY_2,
      { accountDetails: { [LEGACY_2.address]: null } },
    ],
  ])(
    "in the shape of %s loads without the device, signs, and is saved in today's",
    async (_shape, wallet, fields) => {
      const { keyring, device } = await load({
        ...fields,
        accounts: [wallet.address],
      });
      expect(keyring.getAccounts()).toMatchObject([
        { address: wallet.address.toLowerCase() },
      ]);
      expect(device.requests).toEqual([]);
      await expectToSign(keyring, wallet);
      const theirs = metaMask();
      await theirs.deserialize(keyring.serialize());
      await expectToSign(theirs, wallet);
    },
  );

  it.each(Object.values(LedgerPath))(
    'is written as MetaMask writes it, and read both ways, for %s',
    async (hdPath) => {
      const theirs = metaMask();
      theirs.setHdPath(hdPath);
      await theirs.addAccounts(3);
      const ours = await keyringOn(
        simulatedLedger({ mnemonic: PHRASE }).bridge,
        { hdPath },
      );
      await ours.addAccounts(2);
      const { keyward: _own, ...shared } = ours.serialize();
      expect(shared).toEqual(await theirs.serialize());

      const back = metaMask();
      await back.deserialize(ours.serialize());
      expect(await back.getAccounts()).toEqual(await theirs.getAccounts());
      const { keyring } = await load(await back.serialize());
      expect(await keyring.addAccounts(1)).toEqual(await ours.addAccounts(1));
    },
  );

  it("keeps MetaMask's `deviceId` until the device is forgotten", async () => {
    const { keyring } = await load({
      deviceId: 'ble-1',
      hdPath: LedgerPath.Bip44,
    });
    await keyring.addAccounts(1);
    expect(keyring.serialize().deviceId).toBe('ble-1');
    await keyring.forgetDevice();
    expect(keyring.serialize()).toMatchObject({
      deviceId: '',
      accounts: [],
      hdPath: LedgerPath.Bip44,
    });
  });

  it('keeps an account whose path is still unknown through a save', async () => {
    const { keyring } = await load({ accounts: [LEGACY_2.address] });
    await expectToSign((await load(keyring.serialize())).keyring, LEGACY_2);
  });

  it('signs for both devices when MetaMask mixed two', async () => {
    const other = walletAt(FIRST.path, OTHER_PHRASE);
    const details = { bip44: true, hdPath: FIRST.path };
    const { keyring, device } = await load({
      accounts: [FIRST.address, other.address],
      accountDetails: { [FIRST.address]: details, [other.address]: details },
    });
    await expectToSign(keyring, FIRST);
    await expect(
      keyring.signPersonalMessage(other.address, 'hi'),
    ).rejects.toMatchObject({ code: 'wrong-device' });
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    await expectToSign(keyring, other);
  });

  it('may be empty', async () => {
    const empty = await metaMask().serialize();
    expect((await load(empty)).keyring.serialize()).toEqual(empty);
    expect((await load(null)).keyring.serialize()).toEqual(empty);
    expect((await load({})).keyring.serialize()).toEqual(empty);
  });

  it.each([
    ['data', []],
    ['hdPath', { hdPath: 'nonsense' }],
    ['accounts', { accounts: ['0x12'] }],
    ['accountDetails', { accountDetails: 'x' }],
    ['accountIndexes', { accountIndexes: [] }],
  ])('is refused with a bad `%s`', async (field, record) => {
    await expect(load(record)).rejects.toMatchObject({
      code: 'vault-damaged',
      message: expect.stringContaining(`\`${field}\``),
    });
  });
});
