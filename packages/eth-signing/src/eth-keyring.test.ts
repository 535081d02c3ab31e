import { describe, expect, it } from '@jest/globals';
import { signTypedData } from '@metamask/eth-sig-util';
import { getBytes, id, N, SigningKey } from 'ethers';
import fc from 'fast-check';

import {
  ADDRESS,
  ask,
  device,
  failure,
  heldKey,
  invalid,
  KEY,
  OTHER,
  parse,
  TRANSFER,
  wallet,
} from '../test/fixtures.js';
import { PRIVATE_KEY_METHODS } from './methods.js';

const never = () => new Promise(() => undefined);

const TYPED = {
  types: { EIP712Domain: [], Main: [{ name: 'item', type: 'uint8' }] },
  primaryType: 'Main',
  domain: {},
  message: { item: 1 },
};
const LIST = [{ name: 'item', type: 'uint8', value: 1 }];

describe.each([
  ['a held key', heldKey, () => heldKey(undefined, never)],
  ['an outside signer', device, () => device(never)],
])('a keyring with %s', (_name, make, makeStuck) => {
  it.each([
    ['aaaa', 'aaaa'],
    ['0x', new Uint8Array()],
    ['', ''],
    ['0xff', Uint8Array.of(255)],
    ['0xyz', '0xyz'],
    [Uint8Array.of(1, 2), Uint8Array.of(1, 2)],
  ])('signs the message %p as %p', async (data, signed) => {
    expect(await make().signPersonalMessage(wallet.address, data)).toBe(
      await wallet.signMessage(signed),
    );
  });

  it.each([
    ['odd number', 'personal_sign', '0x123', ADDRESS],
    ['`data`', 'personal_sign', 7, ADDRESS],
    ['`params[1]`', 'personal_sign', '0x01', OTHER],
    ['`params[1]`', 'personal_sign', ADDRESS, '0x01'],
    ['`params[0]`', 'eth_sign', OTHER, id('')],
    ['`hash` must be 32 bytes', 'eth_sign', ADDRESS, '0x01'],
    ['`params[0]`', 'eth_signTypedData_v4', OTHER, TYPED],
    ['`params[1]`', 'eth_signTypedData_v1', LIST, OTHER],
    ['`params[1]`', 'eth_signTransaction', TRANSFER, OTHER],
    ['`params[0]`', 'eth_getEncryptionPublicKey', OTHER, undefined],
    [
      '`authorization.chainId` is missing',
      'eth_signEip7702Authorization',
      { address: OTHER, nonce: 0 },
      undefined,
    ],
  ])('refuses with "%s" in %s', async (text, method, first, second) => {
    await expect(ask(make(), method, first, second)).rejects.toEqual(
      invalid(text),
    );
  });

  it.each([
    [TYPED, undefined, 'V4'],
    [{ ...TYPED, message: {} }, { version: 'V3' }, 'V3'],
    [LIST, undefined, 'V1'],
  ])('picks the version of typed data (%#)', async (data, opts, version) => {
    expect(await make().signTypedData(ADDRESS, data, opts)).toBe(
      signTypedData({ privateKey: getBytes(KEY), data, version }),
    );
  });

  it('refuses a version of typed data that does not exist', async () => {
    await expect(
      make().signTypedData(ADDRESS, TYPED, { version: 'V2' }),
    ).rejects.toEqual(invalid('`version`'));
  });

  it('signs the params as they were at the call', async () => {
    const tx = { ...TRANSFER, data: Buffer.from([1]) };
    const bytes = Buffer.from([1]);
    const results = [
      make().signTransaction(ADDRESS, tx),
      make().signPersonalMessage(ADDRESS, bytes),
    ];
    tx.value = 999;
    tx.data[0] = 2;
    bytes[0] = 2;
    expect(await Promise.all(results)).toEqual([
      await wallet.signTransaction({
        ...TRANSFER,
        gasLimit: TRANSFER.gas,
        data: '0x01',
      }),
      await wallet.signMessage(Uint8Array.of(1)),
    ]);
  });

  it('refuses an unknown account, and a method that the account lacks', async () => {
    const keyring = make();
    keyring.account.methods = ['eth_sign'];
    await expect(keyring.signPersonalMessage(OTHER, 'hi')).rejects.toEqual(
      failure('unknown-account'),
    );
    await expect(keyring.signPersonalMessage(ADDRESS, 'hi')).rejects.toEqual(
      failure('unsupported-method', 'personal_sign'),
    );
  });

  it('stops waiting when aborted', async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const result = makeStuck().signTypedData(ADDRESS, TYPED, { signal });
    controller.abort();
    await expect(result).rejects.toEqual(failure('aborted'));
  });

  it('stops waiting when destroyed, and stays closed', async () => {
    const keyring = makeStuck();
    const result = keyring.signTransaction(ADDRESS, TRANSFER);
    await keyring.destroy();
    await expect(result).rejects.toEqual(failure('locked'));
    await expect(ask(keyring, 'eth_sign')).rejects.toEqual(failure('locked'));
  });
});

describe("an outside signer's answer", () => {
  const answering = (change) =>
    device(async ({ digest }) => change(wallet.signingKey.sign(digest)));

  it.each([
    ...[0, 1, 27, 28].map((v) => [`v = ${v}`, ({ r, s }) => ({ r, s, v })]),
    ['a high s', ({ r, s }) => ({ r: BigInt(r), s: N - BigInt(s) })],
    ['bytes and bare hex', ({ r, s }) => ({ r: getBytes(r), s: s.slice(2) })],
  ])('gives the usual signature with %s', async (_name, change) => {
    for (const text of ['a', 'b', 'c', 'd']) {
      expect(await answering(change).signPersonalMessage(ADDRESS, text)).toBe(
        await wallet.signMessage(text),
      );
    }
  });

  it.each([
    ['another key', ({ digest }) => new SigningKey(id('other')).sign(digest)],
    ['another request', () => wallet.signingKey.sign(id('other'))],
    ['no key at all', () => ({ r: 5n, s: 1n })],
  ])('is wrong-device when it is of %s', async (_name, sign) => {
    await expect(
      device(sign).signTransaction(ADDRESS, TRANSFER),
    ).rejects.toEqual(failure('wrong-device'));
  });

  it.each([
    () => undefined,
    () => ({ r: 0n, s: 1n }),
    () => ({ r: 1n, s: N }),
    () => ({ r: 'zz', s: 1n }),
    () => Promise.reject(new Error('Unplugged')),
  ])('is device-failed when it is no signature (%#)', async (sign) => {
    await expect(
      device(sign).signPersonalMessage(ADDRESS, 'hi'),
    ).rejects.toEqual(failure('device-failed'));
  });
});

describe('parseRequest', () => {
  it('refuses a message of over 16 MiB', () => {
    expect(() => parse('personal_sign', 'a'.repeat(2 ** 24), ADDRESS)).toThrow(
      failure('limit-exceeded'),
    );
  });

  it('refuses any other value by a check of its own', () => {
    const junk = fc.anything({
      withBigInt: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
      withMap: true,
    });
    const params = fc.oneof(
      junk.map((value) => [value, ADDRESS]),
      junk.map((value) => [ADDRESS, value]),
      ...[TRANSFER, TYPED].map((base) =>
        fc
          .tuple(fc.constantFrom(...Object.keys(base), 'accessList'), junk)
          .map(([key, value]) => ({ ...base, [key]: value }))
          .map((value) => (base === TYPED ? [ADDRESS, value] : [value])),
      ),
    );
    const method = fc.constantFrom(...PRIVATE_KEY_METHODS);
    fc.assert(
      fc.property(method, params, (name, values) => {
        try {
          return parse(name, ...values).address === ADDRESS;
        } catch (error) {
          return error.code === 'invalid-input' && error.cause === undefined;
        }
      }),
      { seed: 3, numRuns: 2000 },
    );
  });
});
