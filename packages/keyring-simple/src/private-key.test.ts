import { describe, expect, it } from '@jest/globals';
import { getBytes, id, N, toBeHex, Wallet } from 'ethers';

import { addressesOf, failure, imported } from '../test/keyrings.js';

const KEY = id('private key');
const DIGITS = KEY.slice(2);

describe('a private key', () => {
  it.each([
    ['with 0x', KEY],
    ['without 0x', DIGITS],
    ['in capitals', KEY.toUpperCase()],
    ['between spaces and line ends', ` \t${KEY}\u00a0\r\n`],
    ['between invisible marks', `\uFEFF\u202A${KEY}\u200B`],
    ['as bytes', getBytes(KEY)],
    ['as a Buffer', Buffer.from(DIGITS, 'hex')],
  ])('imports %s', async (_name, privateKey) => {
    const keyring = await imported({ privateKey });
    expect(addressesOf(keyring)).toEqual([
      new Wallet(KEY).address.toLowerCase(),
    ]);
    expect(keyring.serialize()).toEqual([DIGITS]);
  });

  it.each([1n, N - 1n])(
    'imports at the edge of its range: %s',
    async (scalar) => {
      const privateKey = toBeHex(scalar, 32);
      expect(addressesOf(await imported({ privateKey }))).toEqual([
        new Wallet(privateKey).address.toLowerCase(),
      ]);
    },
  );

  it.each([
    ['63 hex digits', DIGITS.slice(1)],
    ['62 hex digits', KEY.slice(0, 64)],
    ['65 hex digits', `${KEY}0`],
    ['0 hex digits', ''],
    ['as an address does', KEY.slice(0, 42)],
    ['is zero', '0'.repeat(64)],
    ['is zero', new Uint8Array(32)],
    ['order', toBeHex(N)],
    ['order', 'f'.repeat(64)],
    ['position 11', `${KEY.slice(0, 12)}O${KEY.slice(13)}`],
    ['position 65', `${KEY}\n${KEY}`],
    ['31 bytes', getBytes(KEY).subarray(1)],
    ['looks like a keystore', '{"version":3}'],
    ['hex text or a Uint8Array', BigInt(KEY)],
    ['hex text or a Uint8Array', new Uint16Array(32).fill(1)],
    ['hex text or a Uint8Array', null],
  ])('is refused with "%s", and not repeated', async (cause, privateKey) => {
    const error = await imported({ privateKey }).catch((why) => why);
    expect(error).toMatchObject(failure('invalid-input', cause));
    expect(error.message).toContain('`privateKey`');
    expect(error.message).not.toMatch(/[0-9a-f]{8}/u);
  });

  it("is copied, so neither side can zero the other's bytes", async () => {
    const [first, second] = [0, 1].map(() => Buffer.from(DIGITS, 'hex'));
    const keyring = await imported({ privateKey: first });
    first.fill(0);
    expect(keyring.serialize()).toEqual([DIGITS]);
    await (await imported({ privateKey: second })).destroy();
    expect(second.toString('hex')).toBe(DIGITS);
  });
});
