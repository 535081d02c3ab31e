import { simulatedTrezor } from '@keyward/testing';
import { describe, expect, it } from '@jest/globals';
import { getBytes, keccak256, TypedDataEncoder } from 'ethers';

import {
  addressAt,
  codeOf,
  fresh,
  M,
  signerAt,
  withAccount,
} from '../test/wallets.js';

const signer = signerAt(0);
const to = addressAt(9);
const base = { chainId: 1, nonce: 0, gasLimit: 60_000, to, value: 1000 };
const market = { maxFeePerGas: 30, maxPriorityFeePerGas: 0 };
const accessList = [
  { address: to, storageKeys: [`0x${'01'.padStart(64, '0')}`] },
];
const types = {
  Mail: [
    { name: 'to', type: 'Person[]' },
    { name: 'body', type: 'bytes' },
    { name: 'amount', type: 'int256' },
  ],
  Person: [{ name: 'name', type: 'string' }],
};
const message = { to: [{ name: 'Zoë' }], body: '0x', amount: `-${10n ** 30n}` };
const salt = `0x${'5a'.repeat(32)}`;

/** A keyring whose bridge passes each answer to `method` through `edit`. */
async function tampered(method, edit) {
  const { bridge } = simulatedTrezor({ mnemonic: M });
  const keyring = await fresh({
    ...bridge,
    [method]: async (request) => edit(await bridge[method](request)),
  });
  await keyring.addAccounts(1);
  return keyring;
}

describe('transactions', () => {
  it.each([1, 110, 137, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER])(
    'are those of ethers on chain %d',
    async (chainId) => {
      const { keyring, address } = await withAccount();
      for (const kind of [
        { type: 0, gasPrice: 7 },
        { type: 2, ...market, accessList, data: '0x00ff' },
      ]) {
        const tx = { ...base, ...kind, chainId };
        expect(await keyring.signTransaction(address, tx)).toBe(
          await signer.signTransaction(tx),
        );
      }
    },
  );

  it.each([
    { type: 0, gasPrice: 7 },
    { type: 2, ...market },
  ])('create a contract with type $type', async (kind) => {
    const { keyring, address } = await withAccount();
    const tx = { ...base, ...kind, to: undefined, data: '0x6000' };
    expect(await keyring.signTransaction(address, tx)).toBe(
      await signer.signTransaction(tx),
    );
  });

  it.each([
    ['type 1', { gasPrice: 7, accessList }],
    [
      'type 3',
      {
        ...market,
        maxFeePerBlobGas: 1,
        blobVersionedHashes: [`0x01${'00'.repeat(31)}`],
      },
    ],
    [
      'type 4',
      {
        ...market,
        authorizationList: [
          { chainId: 1, address: to, nonce: 0, yParity: 0, r: 1, s: 1 },
        ],
      },
    ],
    ['`chainId`', { gasPrice: 7, chainId: 2n ** 53n + 1n }],
  ])('are refused for %s before the device is asked', async (cause, kind) => {
    const { trezor, keyring, address } = await withAccount();
    await expect(
      keyring.signTransaction(address, { ...base, ...kind }),
    ).rejects.toMatchObject({
      code: 'unsupported-method',
      message: expect.stringContaining(cause),
    });
    expect(trezor.requests).toEqual([]);
  });
});

describe('messages', () => {
  it.each([
    ['aaaa', 'aaaa'],
    ['Zoë 🙂', 'Zoë 🙂'],
    ['0x', getBytes('0x')],
    ['0xff', getBytes('0xff')],
  ])('sign %s as software does', async (data, bytes) => {
    const { keyring, address } = await withAccount();
    expect(await keyring.signPersonalMessage(address, data)).toBe(
      await signer.signMessage(bytes),
    );
  });

  it('refuse an odd number of hex digits, as software does', async () => {
    const { keyring, address } = await withAccount();
    expect(await codeOf(keyring.signPersonalMessage(address, '0x123'))).toBe(
      'invalid-input',
    );
  });

  it.each(['00', '01', '1b', '1c'])(
    'end in 27 or 28 when the device says %s',
    async (v) => {
      const keyring = await tampered('signMessage', ({ signature }) => ({
        signature: signature.slice(0, -2) + v,
      }));
      expect(await keyring.signPersonalMessage(signer.address, 'hi')).toBe(
        await signer.signMessage('hi'),
      );
    },
  );
});

describe.each([false, true])('typed data, with modelOne %s', (modelOne) => {
  it.each([42, '42', '0x2a'])('is signed for chain %p', async (chainId) => {
    const { keyring, address } = await withAccount({ modelOne });
    const domain = { name: 'App', chainId, salt };
    const data = { types, primaryType: 'Mail', domain, message };
    expect(await keyring.signTypedData(address, data)).toBe(
      await signer.signTypedData(domain, types, message),
    );
  });

  it('may be a domain alone', async () => {
    const { keyring, address } = await withAccount({ modelOne });
    const domain = { name: 'App' };
    const data = { types: {}, primaryType: 'EIP712Domain', domain };
    const hash = TypedDataEncoder.hashDomain(domain).slice(2);
    expect(await keyring.signTypedData(address, data)).toBe(
      signer.signingKey.sign(keccak256(`0x1901${hash}`)).serialized,
    );
  });
});

describe('what a Trezor cannot sign', () => {
  it('is absent from the methods of its accounts', async () => {
    const { keyring } = await withAccount();
    expect(keyring.getAccounts()[0].methods).toEqual([
      'eth_signTransaction',
      'personal_sign',
      'eth_signTypedData_v3',
      'eth_signTypedData_v4',
    ]);
  });

  it.each([
    ['V3', { name: 'a' }],
    ['V4', { name: 'a', next: null }],
  ])('includes %s typed data with a gap', async (version, node) => {
    const { trezor, keyring, address } = await withAccount();
    const Node = [
      { name: 'name', type: 'string' },
      { name: 'next', type: 'Node' },
    ];
    const data = { types: { Node }, primaryType: 'Node', message: node };
    expect(
      await codeOf(keyring.signTypedData(address, data, { version })),
    ).toBe('unsupported-method');
    expect(trezor.requests).toEqual([]);
  });
});

describe("a bridge's answer", () => {
  it('is wrong-device when another key signed', async () => {
    const signature = await signerAt(1).signMessage('hi');
    const keyring = await tampered('signMessage', () => ({ signature }));
    expect(
      await codeOf(keyring.signPersonalMessage(signer.address, 'hi')),
    ).toBe('wrong-device');
  });

  it.each([undefined, 'x', [], {}, { signature: '0x12', r: 1, s: '0x1' }])(
    'is device-failed when it is %j',
    async (answer) => {
      const one = await tampered('signMessage', () => answer);
      const two = await tampered('signTransaction', () => answer);
      const tx = { ...base, gasPrice: 1 };
      expect([
        await codeOf(one.signPersonalMessage(signer.address, 'hi')),
        await codeOf(two.signTransaction(signer.address, tx)),
      ]).toEqual(['device-failed', 'device-failed']);
    },
  );

  it.each([
    { publicKey: `02${'00'.repeat(32)}` },
    { publicKey: 7 },
    { chainCode: 'ab' },
    { chainCode: undefined },
    { session: {} },
  ])('gives no account when its key has %j', async (damage) => {
    expect(
      await codeOf(tampered('getPublicKey', (key) => ({ ...key, ...damage }))),
    ).toBe('device-failed');
  });
});
