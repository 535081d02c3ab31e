import { createCustomCommon, Mainnet } from '@ethereumjs/common';
import { createTx } from '@ethereumjs/tx';
import { jest } from '@jest/globals';
import { QrKeyring as MetaMaskKeyring } from '@metamask/eth-qr-keyring';
import { HDKey } from '@scure/bip32';
import { getAddress } from 'ethers';
import { simulatedQrDevice } from 'keyward/testing';

import {
  A0,
  A1,
  A2,
  ACCOUNT,
  accountCode,
  addressAt,
  code,
  failure,
  held,
  key,
  live,
  liveKeys,
  loaded,
  MAIL,
  OTHER_PHRASE,
  pairedWith,
  PHRASE,
  standard,
  STANDARD_CODE,
  walletAt,
  XFP,
} from '../test/codes.js';

const { bridge } = simulatedQrDevice({ mnemonic: PHRASE });
const hi = (path) => walletAt(path).signMessageSync('hi');
const L1 = addressAt(live(1));

const HD = {
  initialized: true,
  xfp: XFP,
  xpub: walletAt(ACCOUNT).neuter().extendedKey,
  hdPath: `m/${ACCOUNT}`,
  childrenPath: '0/*',
  indexes: { [getAddress(A0)]: 0, [getAddress(A1)]: 1 },
  accounts: [getAddress(A1)],
};
const KEYSTONE = {
  ...HD,
  version: 1,
  currentAccount: 0,
  page: 0,
  perPage: 5,
  name: 'Keystone',
  paths: {},
};

afterEach(() => jest.restoreAllMocks());

describe.each([
  ['standard', STANDARD_CODE, standard],
  ['legacy', code(key(ACCOUNT, { children: '*' })), (i) => `${ACCOUNT}/${i}`],
  ['Ledger Live', accountCode(liveKeys(5)), live],
])('beside MetaMask, in the %s layout', (_name, ur, layout) => {
  const account = addressAt(layout(3));
  async function both(shared = bridge) {
    const theirs = new MetaMaskKeyring({ bridge: shared, ur });
    const ours = await pairedWith(ur, shared);
    for (const keyring of [theirs, ours]) {
      for (const index of [3, 1]) {
        keyring.setAccountToUnlock(index);
        await keyring.addAccounts(1);
      }
    }
    return { theirs, ours };
  }

  it('writes the same record', async () => {
    const { theirs, ours } = await both();
    expect(ours.serialize()).toEqual(await theirs.serialize());
  });

  it("signs from MetaMask's record, and MetaMask from ours", async () => {
    const { theirs, ours } = await both();
    const copy = await loaded(await theirs.serialize(), bridge);
    expect(held(copy)).toEqual([account, addressAt(layout(1))]);
    expect(await copy.signPersonalMessage(account, 'hi')).toBe(hi(layout(3)));

    const theirCopy = new MetaMaskKeyring({ bridge });
    await theirCopy.deserialize(ours.serialize());
    expect(await theirCopy.getAccounts()).toEqual(held(ours).map(getAddress));
    expect(await theirCopy.signPersonalMessage(account, '0x6869')).toBe(
      hi(layout(3)),
    );
  });

  it('shows the same payloads, but for their ids', async () => {
    const payloads = [];
    const { theirs, ours } = await both({
      async requestScan({ type, request: { requestId, payload } }) {
        const cbor = payload.cbor.replace(requestId.replaceAll('-', ''), 'ID');
        payloads.push({ type, payload: { ...payload, cbor } });
        throw new Error('Closed.');
      },
    });
    const common = createCustomCommon({ chainId: 137 }, Mainnet);
    const base = { chainId: 137, nonce: 1, to: A2, value: 5, data: '0xabcd' };
    const calls = [
      () => theirs.signPersonalMessage(account, '0x68ff'),
      () => ours.signPersonalMessage(account, '0x68ff'),
      () => theirs.signTypedData(account, MAIL),
      () => ours.signTypedData(account, MAIL),
      ...[
        { type: 0, gasPrice: 7 },
        {
          type: 1,
          gasPrice: 7,
          accessList: [{ address: A2, storageKeys: [] }],
        },
        { type: 2, maxFeePerGas: 9, maxPriorityFeePerGas: 2 },
      ].flatMap((fees) => [
        () =>
          theirs.signTransaction(
            account,
            createTx({ ...base, ...fees, gasLimit: 60_000 }, { common }),
          ),
        () => ours.signTransaction(account, { ...base, ...fees, gas: 60_000 }),
      ]),
    ];
    for (const call of calls) {
      await call().catch(() => undefined);
    }
    expect(payloads).toHaveLength(10);
    expect(payloads.filter((_, at) => at % 2 === 1)).toEqual(
      payloads.filter((_, at) => at % 2 === 0),
    );
  });
});

describe('older records', () => {
  it.each([
    ['no `keyringMode`', KEYSTONE],
    ['no `childrenPath`', { ...HD, childrenPath: undefined }],
    ['an empty `childrenPath`', { ...HD, childrenPath: '' }],
    ['no `initialized`', { ...HD, initialized: undefined }],
    ['no `indexes`', { ...HD, indexes: undefined }],
    [
      'addresses in lower case',
      { ...HD, indexes: { [A1]: 1 }, accounts: [A1] },
    ],
  ])('keeps the pairing and accounts of one with %s', async (_name, record) => {
    const keyring = await loaded(record, bridge);
    expect(held(keyring)).toEqual([A1]);
    expect(await keyring.signPersonalMessage(A1, 'hi')).toBe(hi(standard(1)));
    expect(keyring.serialize()).toMatchObject({
      keyringMode: 'hd',
      indexes: { [getAddress(A1)]: 1 },
    });
    expect(await keyring.addAccounts(1)).toEqual([A2]);
  });

  it("keeps the pairing and accounts of one in Keystone's `pubkey` mode", async () => {
    const paths = {
      [getAddress(A0)]: `M/${live(0)}`,
      [getAddress(L1)]: `M/${live(1)}`,
    };
    const keyring = await loaded(
      { ...KEYSTONE, keyringMode: 'pubkey', xpub: '', paths, accounts: [L1] },
      bridge,
    );
    expect(await keyring.signPersonalMessage(L1, 'hi')).toBe(hi(live(1)));
    expect(keyring.serialize()).toMatchObject({
      keyringMode: 'account',
      paths,
    });
  });

  it.each([
    null,
    {},
    { initialized: false, accounts: [] },
    { ...KEYSTONE, initialized: false, xpub: '', xfp: '', accounts: [] },
  ])('reads %j as unpaired', async (record) => {
    expect((await loaded(record)).serialize()).toEqual({
      initialized: false,
      accounts: [],
    });
  });

  it('keeps an account of another wallet, and asks no device for it', async () => {
    const stranger = addressAt(standard(0), OTHER_PHRASE);
    const keyring = await loaded({
      ...HD,
      indexes: { [stranger]: 0 },
      accounts: [stranger],
    });
    await expect(keyring.signPersonalMessage(stranger, 'hi')).rejects.toEqual(
      failure('wrong-device'),
    );
    expect(held(keyring)).toEqual([stranger]);
  });
});

it('derives no key to load a record', async () => {
  const derive = jest.spyOn(HDKey.prototype, 'deriveChild');
  const keyring = await loaded({ ...HD, accounts: [A0, A1, A2] });
  expect(held(keyring)).toEqual([A0, A1, A2]);
  expect(derive).not.toHaveBeenCalled();
  await keyring.getFirstPage();
  expect(derive).toHaveBeenCalled();
});

it.each([
  ['xpub', { xpub: HD.xpub.slice(1) }],
  ['xpub', { xpub: walletAt(ACCOUNT).extendedKey }],
  ['xfp', { xfp: 'abc' }],
  ['hdPath', { hdPath: 'm/x' }],
  ['childrenPath', { childrenPath: "0/*'" }],
  ['keyringMode', { keyringMode: 'future' }],
  ['paths', { keyringMode: 'account', paths: { [A0]: 7 } }],
  ['accounts', { accounts: ['0x12'] }],
])('refuses a record with a bad `%s`', async (field, change) => {
  await expect(loaded({ ...HD, ...change })).rejects.toEqual(
    failure('vault-damaged', field),
  );
});
