import { ETHSignature, EthSignRequest } from '@keystonehq/bc-ur-registry-eth';
import { getBytes } from 'ethers';
import { qrKeyring } from 'keyward/keyring-qr';
import { keyringContract, simulatedQrDevice } from 'keyward/testing';

import {
  A0,
  A1,
  A2,
  ACCOUNT,
  addressAt,
  bytes,
  code,
  failure,
  key,
  keypath,
  live,
  MAIL,
  OTHER_PHRASE,
  pairedWith,
  PHRASE,
  standard,
  STANDARD_CODE,
  walletAt,
  withDevice,
} from '../test/codes.js';

const signer = walletAt(standard(1));
const BASE = { chainId: 1, nonce: 3, gas: 60_000, to: A2, value: 5 };
const FEES = { maxFeePerGas: 9, maxPriorityFeePerGas: 2 };
const accessList = [{ address: A2, storageKeys: [`0x${'01'.repeat(32)}`] }];
const requestOf = (scan) =>
  EthSignRequest.fromCBOR(bytes(scan.request.payload.cbor));

/** A keyring whose device is ethers, and which answers `hi` with `edit`'s signature. */
async function answering(edit, ur = STANDARD_CODE) {
  const scans = [];
  const keyring = await pairedWith(ur, {
    async requestScan(scan) {
      scans.push(scan);
      const id = requestOf(scan).getRequestId();
      return code(edit(signer.signMessageSync('hi').slice(2), id));
    },
  });
  await keyring.addAccounts(2);
  return { scans, sign: () => keyring.signPersonalMessage(A1, 'hi') };
}

describe.each(['standard', 'ledger_live'])('the contract, on %s', (layout) => {
  const device = simulatedQrDevice({
    mnemonic: PHRASE,
    layout,
    numberOfKeys: 3,
  });
  const checks = keyringContract(() => ({
    builder: qrKeyring({ bridge: device.bridge }),
    prepare: (keyring) => keyring.addAccounts(2),
  }));
  for (const { name, run } of checks) {
    it(name, run);
  }
});

describe('signing', () => {
  let keyring, device;
  beforeEach(async () => {
    ({ keyring, device } = await withDevice());
  });

  it.each([
    ...[1, 110, 137, 2 ** 32 + 1, 2 ** 53 - 1].map((chainId) => [
      `a legacy transaction on chain ${chainId}`,
      { type: 0, chainId, gasPrice: 7 },
    ]),
    ['an EIP-2930 transaction', { type: 1, gasPrice: 7, accessList }],
    [
      'an EIP-1559 transaction',
      { type: 2, chainId: 2 ** 32 + 1, ...FEES, accessList },
    ],
    [
      'a legacy contract creation',
      { type: 0, gasPrice: 7, to: undefined, data: '0x6000' },
    ],
    [
      'a large contract creation',
      { type: 2, ...FEES, to: undefined, data: `0x${'60'.repeat(49_152)}` },
    ],
  ])('signs %s as ethers does', async (_name, fields) => {
    const { gas, ...rest } = { ...BASE, ...fields };
    expect(await keyring.signTransaction(A1, { gas, ...rest })).toBe(
      await signer.signTransaction({ gasLimit: gas, ...rest }),
    );
  });

  it.each([
    ['aaaa', 'aaaa'],
    ['Grüße', 'Grüße'],
    ['0x', getBytes('0x')],
    ['0xff', getBytes('0xff')],
  ])('signs the message %s as ethers does', async (given, meant) => {
    expect(await keyring.signPersonalMessage(A1, given)).toBe(
      signer.signMessageSync(meant),
    );
  });

  it.each([42, '42', '0x2a'])(
    'signs typed data with the chain id %j as ethers does',
    async (chainId) => {
      const domain = { chainId, salt: `0x${'07'.repeat(32)}` };
      const types = {
        Blob: [
          { name: 'data', type: 'bytes' },
          { name: 'size', type: 'uint256' },
        ],
      };
      const message = { data: '0x', size: `${2n ** 200n}` };
      const data = { types, primaryType: 'Blob', domain, message };
      const expected = await signer.signTypedData(domain, types, message);
      expect(await keyring.signTypedData(A1, data)).toBe(expected);
      expect(await keyring.signTypedData(A1, data, { version: 'V3' })).toBe(
        expected,
      );
    },
  );

  it.each([
    ['a hash', 'unsupported-method', 'eth_sign', [A1, `0x${'ab'.repeat(32)}`]],
    [
      'an authorization',
      'unsupported-method',
      'eth_signEip7702Authorization',
      [{ chainId: 1, address: A2, nonce: 0 }],
    ],
    [
      'a blob transaction',
      'unsupported-method',
      'eth_signTransaction',
      [
        {
          ...BASE,
          ...FEES,
          type: 3,
          maxFeePerBlobGas: 1,
          blobVersionedHashes: [`0x01${'ab'.repeat(31)}`],
        },
      ],
    ],
    [
      'a chain id of 2^53',
      'unsupported-method',
      'eth_signTransaction',
      [{ ...BASE, ...FEES, chainId: '0x20000000000000' }],
    ],
    [
      'version 3 data that lacks a field',
      'unsupported-method',
      'eth_signTypedData_v3',
      [A1, { ...MAIL, message: { to: A2 } }],
    ],
    [
      'a message of 300 kB',
      'limit-exceeded',
      'personal_sign',
      ['x'.repeat(300_000), A1],
    ],
    ['half a byte', 'invalid-input', 'personal_sign', ['0x123', A1]],
  ])(
    'refuses %s before the device is asked',
    async (_name, errorCode, method, params) => {
      await expect(
        keyring.handleRequest({ address: A1, request: { method, params } }),
      ).rejects.toEqual(failure(errorCode));
      expect(device.requests).toEqual([]);
    },
  );

  it.each([
    [{ layout: 'ledger_live' }, live(1)],
    [{ layout: 'ledger_live', multiAccounts: true }, live(1)],
    [{ layout: 'ledger_legacy' }, `${ACCOUNT}/1`],
    [{ multiAccounts: true, fingerprint: '00000000' }, standard(1)],
  ])('signs at the right path for a device with %j', async (options, path) => {
    ({ keyring, device } = await withDevice(options));
    expect(await keyring.signPersonalMessage(addressAt(path), 'hi')).toBe(
      walletAt(path).signMessageSync('hi'),
    );
    expect(device.requests).toMatchObject([
      { method: 'sign', path: `m/${path}` },
    ]);
  });
});

describe('requests and their answers', () => {
  const asIs = (signature, id) => new ETHSignature(bytes(signature), id);

  it.each(['', '00', '01', '1b', '1c', '0200000025'])(
    'gives the right `v` when the device answers "%s"',
    async (v) => {
      const { sign } = await answering((signature, id) =>
        asIs(signature.slice(0, 128) + v, id),
      );
      expect(await sign()).toBe(signer.signMessageSync('hi'));
    },
  );

  it("carries the origin's fingerprint, not the parent's", async () => {
    const origin = keypath(ACCOUNT, '0a0b0c0d');
    const { sign, scans } = await answering(
      asIs,
      code(key(ACCOUNT, { origin })),
    );
    await sign();
    expect(requestOf(scans[0]).getSourceFingerprint().toString('hex')).toBe(
      '0a0b0c0d',
    );
  });

  it('gives each request a UUID of its own, in plain JSON', async () => {
    const { sign, scans } = await answering(asIs);
    await Promise.all([sign(), sign()]);
    expect(scans[0].request.requestId).not.toBe(scans[1].request.requestId);
    expect(scans[0].request.requestId).toMatch(
      /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/u,
    );
    expect(JSON.parse(JSON.stringify(scans))).toEqual(scans);
  });

  it.each([
    [
      'no id',
      (signature) => asIs(signature),
      'invalid-input',
      /which request/u,
    ],
    [
      'another id',
      (signature) => asIs(signature, Buffer.alloc(16)),
      'invalid-input',
      /earlier request/u,
    ],
    [
      'too few bytes',
      (signature, id) => asIs(signature.slice(0, 100), id),
      'invalid-input',
      /damaged/u,
    ],
    ['a pairing code', () => key(ACCOUNT), 'invalid-input', /not a signature/u],
    [
      'zeroes',
      (_, id) => asIs('00'.repeat(65), id),
      'device-failed',
      /valid `r`/u,
    ],
    [
      "another message's signature",
      (_, id) => asIs(signer.signMessageSync('ho'), id),
      'wrong-device',
      /not that of/u,
    ],
  ])('refuses an answer with %s', async (_name, edit, errorCode, message) => {
    await expect((await answering(edit)).sign()).rejects.toEqual(
      failure(errorCode, message),
    );
  });

  it.each([
    ['reject', 'user-rejected'],
    ['lock', 'device-locked'],
    ['unplug', 'device-unavailable'],
  ])('tells `%s` by the code %s', async (control, errorCode) => {
    const { device, keyring } = await withDevice();
    device[control]();
    await expect(keyring.signPersonalMessage(A0, 'hi')).rejects.toEqual(
      failure(errorCode),
    );
  });

  it.each([
    ['refuses the request', {}],
    ['has the same fingerprint, and signs', { fingerprint: '01020304' }],
  ])('is `wrong-device` when another wallet %s', async (_name, options) => {
    const { device, keyring } = await withDevice(options);
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    await expect(keyring.signPersonalMessage(A0, 'hi')).rejects.toEqual(
      failure('wrong-device'),
    );
  });

  it('adds the account that was shown, though the device was swapped since', async () => {
    const device = simulatedQrDevice({ mnemonic: PHRASE });
    const keyring = await pairedWith(undefined, device.bridge);
    await keyring.getFirstPage();
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    keyring.setAccountToUnlock(2);
    expect(await keyring.addAccounts(1)).toEqual([A2]);
  });

  it('drops the late answer to an aborted request', async () => {
    const { device, keyring } = await withDevice();
    const abort = new AbortController();
    const firstArrived = device.stall();
    const first = keyring.signPersonalMessage(A1, 'one', {
      signal: abort.signal,
    });
    await firstArrived;
    abort.abort();
    await expect(first).rejects.toEqual(failure('aborted'));
    const secondArrived = device.stall();
    const second = keyring.signPersonalMessage(A1, 'two');
    await secondArrived;
    device.release();
    expect(await second).toBe(signer.signMessageSync('two'));
  });
});
