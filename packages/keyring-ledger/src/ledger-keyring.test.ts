import { keyringContract, simulatedLedger } from '@keyward/testing';
import { getBytes, Transaction } from 'ethers';

import { BRIDGES, setUpOn } from '../test/bridges.js';
import { stayOffline } from '../test/offline.js';
import {
  A0,
  addressAt,
  FIRST,
  keyringOn,
  MAIL,
  OTHER_PHRASE,
  PHRASE,
  signedByEthers,
  TO,
  TRANSFER,
  typedValue,
  walletAt,
} from '../test/samples.js';
import { ledgerKeyring, LedgerPath } from './index.js';

stayOffline();

describe.each(BRIDGES)('a Ledger keyring on %s', (_name, bridgeTo) => {
  const setUp = async (options) => setUpOn(bridgeTo, options);

  for (const { name, run } of keyringContract(async () => ({
    builder: ledgerKeyring({
      bridge: await bridgeTo(simulatedLedger({ mnemonic: PHRASE })),
    }),
    prepare: async (keyring) => keyring.addAccountsAt([0, 2]),
  }))) {
    it(name, run);
  }

  it.each([
    [undefined, (i) => `m/44'/60'/${i}'/0/0`],
    [LedgerPath.LedgerLive, (i) => `m/44'/60'/${i}'/0/0`],
    [LedgerPath.Bip44, (i) => `m/44'/60'/0'/0/${i}`],
    [LedgerPath.Legacy, (i) => `m/44'/60'/0'/${i}`],
    ['44h/1h/0h/0', (i) => `m/44'/1'/0'/0/${i}`],
  ])(
    'lists, adds and signs with the accounts of hdPath %s',
    async (hdPath, pathOf) => {
      const { keyring } = await setUp({ hdPath });
      await keyring.getFirstPage();
      expect(await keyring.getNextPage()).toEqual(
        [5, 6, 7, 8, 9].map((index) => ({
          index,
          address: addressAt(pathOf(index)),
        })),
      );
      keyring.setAccountToUnlock(7);
      const [address] = await keyring.addAccounts(1);
      expect(await keyring.signPersonalMessage(address, 'hi')).toBe(
        walletAt(pathOf(7)).signMessageSync('hi'),
      );
    },
  );

  const fees = {
    gasPrice: undefined,
    maxFeePerGas: 9,
    maxPriorityFeePerGas: 2,
  };
  const accessList = [{ address: TO, storageKeys: [`0x${'01'.repeat(32)}`] }];

  it.each([
    ['type 0', { type: 0 }],
    ['type 1', { type: 1, accessList }],
    ['type 2', { type: 2, ...fees, accessList }],
    ['chain 110', { type: 0, chainId: 110 }],
    ['chain 137', { type: 0, chainId: 137 }],
    ['chain 2^32+1', { type: 0, chainId: 2 ** 32 + 1 }],
    [
      'a chain whose v the kit gets wrong',
      { type: 0, chainId: 2716446429837000 },
    ],
    ['contract creation', { type: 0, to: undefined, data: '0x6000' }],
    [
      'data of several commands',
      { type: 2, ...fees, data: `0x${'ab'.repeat(900)}` },
    ],
  ])('signs a transaction as ethers does: %s', async (_kind, fields) => {
    const { keyring } = await setUp();
    const { gas, ...transaction } = { ...TRANSFER, ...fields };
    expect(await keyring.signTransaction(A0, { ...transaction, gas })).toBe(
      await FIRST.signTransaction({ ...transaction, gasLimit: gas }),
    );
  });

  it('signs an EIP-7702 authorization, and a transaction that carries it', async () => {
    const { keyring } = await setUp();
    const authorization = { chainId: 0, address: TO, nonce: 2 ** 40 };
    const expected = FIRST.authorizeSync(authorization);
    const request = {
      method: 'eth_signEip7702Authorization',
      params: [authorization],
    };
    expect(await keyring.handleRequest({ address: A0, request })).toBe(
      expected.signature.serialized,
    );
    const { r, s, yParity } = expected.signature;
    const transaction = { ...TRANSFER, ...fees, type: 4 };
    const raw = await keyring.signTransaction(A0, {
      ...transaction,
      authorizationList: [{ ...authorization, r, s, yParity }],
    });
    const signed = Transaction.from(raw);
    expect(signed).toMatchObject({ type: 4, from: FIRST.address });
    expect(signed.authorizationList[0].signature.r).toBe(r);
  });

  it.each([
    ['aaaa', 'aaaa'],
    ['0x', new Uint8Array()],
    ['0xff', getBytes('0xff')],
    ['Grüße, 世界 🦊', 'Grüße, 世界 🦊'],
    ['long '.repeat(8), 'long '.repeat(8)],
    [new Uint8Array(700), new Uint8Array(700)],
  ])('signs personal message %# as ethers does', async (data, bytes) => {
    const { keyring } = await setUp();
    expect(await keyring.signPersonalMessage(A0, data)).toBe(
      FIRST.signMessageSync(bytes),
    );
  });

  it.each([
    ['nested structs and arrays', MAIL],
    ...[42, '42', '0x2a', String(2n ** 70n)].map((chainId) => [
      `chain id ${JSON.stringify(chainId)} and a salt`,
      { ...MAIL, domain: { chainId, salt: `0x${'05'.repeat(32)}` } },
    ]),
    ['an empty domain', { ...MAIL, domain: {} }],
    ['empty bytes', typedValue('bytes', '0x')],
    ['long bytes', typedValue('bytes', `0x${'00ff'.repeat(400)}`)],
    ['fixed bytes', typedValue('bytes4[2]', ['0x00000001', '0x10000000'])],
    ['signed integers', typedValue('int16[]', [-32768, -1, 0, 128, 32767])],
    ['the largest integer', typedValue('uint256', String(2n ** 256n - 1n))],
    ['booleans', typedValue('bool[2][]', [[true, false]])],
    ['a byte-order mark', typedValue('string', '\ufeffhi')],
    ['255 items', typedValue('uint8[]', Array(255).fill(1))],
  ])('signs typed data in full as ethers does: %s', async (_kind, data) => {
    const { keyring, device } = await setUp();
    expect(await keyring.signTypedData(A0, data)).toBe(
      await signedByEthers(data),
    );
    expect(device.requests.at(-1).method).toBe('signTypedData');
  });

  it('shows an address on the device, but never that of another wallet', async () => {
    const { keyring, device } = await setUp();
    const shown = () => device.requests.filter((each) => each.needsApproval);
    await keyring.showAddress(FIRST.address);
    expect(shown()).toEqual([
      { method: 'getPublicKey', path: FIRST.path, needsApproval: true },
    ]);
    device.reject();
    await expect(keyring.showAddress(A0)).rejects.toMatchObject({
      code: 'user-rejected',
    });
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    await expect(keyring.showAddress(A0)).rejects.toMatchObject({
      code: 'wrong-device',
    });
    await expect(keyring.showAddress(TO)).rejects.toMatchObject({
      code: 'unknown-account',
    });
    expect(shown()).toHaveLength(2);
  });
});

describe('ledgerKeyring', () => {
  const { bridge } = simulatedLedger({ mnemonic: PHRASE });

  it.each([0, 1, 27, 28])(
    'gives the right `v` when a bridge answers %d',
    async (v) => {
      const signMessage = async (request) => ({
        ...(await bridge.signMessage(request)),
        v,
      });
      const keyring = await keyringOn({ ...bridge, signMessage });
      expect(await keyring.signPersonalMessage(A0, 'hi')).toBe(
        FIRST.signMessageSync('hi'),
      );
    },
  );

  it.each([null, {}, { r: '0x01' }, { r: 'zz', s: '0x01' }])(
    'fails with device-failed when a bridge answers %j',
    async (answer) => {
      const keyring = await keyringOn({
        ...bridge,
        signMessage: async () => answer,
      });
      await expect(keyring.signPersonalMessage(A0, 'hi')).rejects.toMatchObject(
        { code: 'device-failed' },
      );
    },
  );

  it.each([
    undefined,
    null,
    {},
    bridge,
    { bridge: {} },
    { bridge, hdPath: 'm/1' },
  ])('refuses bad options %#', (options) => {
    expect(() => ledgerKeyring(options)).toThrow(
      expect.objectContaining({ code: 'invalid-input' }),
    );
  });

  it.each([null, 7, '', 'm', "m/44'/x", 'm/2147483648', `m${'/0'.repeat(10)}`])(
    'refuses the hdPath %j',
    async (hdPath) => {
      await expect(
        ledgerKeyring({ bridge })().init({ hdPath }),
      ).rejects.toMatchObject({
        code: 'invalid-input',
        message: expect.stringContaining('`hdPath`'),
      });
    },
  );
});
