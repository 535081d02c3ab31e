import { describe, expect, it } from '@jest/globals';

import { watchKeyring } from './index.js';

// Examples from EIP-55.
const CHECKSUMMED = '0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed';
const OTHER = '0xfB6916095ca1df60bB79Ce92cE3Ea74c37c5d359';
const ADDRESS = CHECKSUMMED.toLowerCase();

async function watching(address) {
  const keyring = watchKeyring()();
  await keyring.init({ address });
  return keyring;
}

describe('watchKeyring', () => {
  it.each([
    CHECKSUMMED,
    ADDRESS,
    `0x${ADDRESS.slice(2).toUpperCase()}`,
    `\uFEFF \t${CHECKSUMMED}\u00a0\r\n`,
  ])('lists %j in lower case, with no methods', async (address) => {
    expect((await watching(address)).getAccounts()).toEqual([
      { address: ADDRESS, type: 'eip155:eoa', methods: [] },
    ]);
  });

  it('refuses a bad checksum', async () => {
    await expect(
      watching(CHECKSUMMED.replace('aA', 'Aa')),
    ).rejects.toMatchObject({
      code: 'invalid-input',
      message: expect.stringContaining('checksum'),
    });
  });

  it.each([
    [undefined],
    [7],
    [''],
    ['name.eth'],
    [ADDRESS.slice(0, -1)],
    [[ADDRESS]],
  ])('refuses the address %j', async (address) => {
    await expect(watching(address)).rejects.toMatchObject({
      code: 'invalid-input',
      message: expect.stringContaining('address'),
    });
  });

  it('does not repeat a key that was pasted for an address', async () => {
    const error = await watching(`0x${'c4'.repeat(32)}`).catch((why) => why);
    expect(error.code).toBe('invalid-input');
    expect(error.message).not.toContain('c4c4');
  });

  it('signs nothing', async () => {
    const keyring = await watching(ADDRESS);
    const request = { method: 'personal_sign', params: ['0x68', ADDRESS] };
    await expect(
      keyring.handleRequest({ address: CHECKSUMMED, request }),
    ).rejects.toMatchObject({ code: 'unsupported-method' });
    await expect(
      keyring.handleRequest({ address: OTHER, request }),
    ).rejects.toMatchObject({ code: 'unknown-account' });
    await expect(keyring.handleRequest(null)).rejects.toMatchObject({
      code: 'invalid-input',
    });
  });

  it('is a duplicate only of a keyring that watches the same address', async () => {
    const keyring = await watching(ADDRESS);
    const signer = {
      type: 'Simple Key Pair',
      getAccounts: () => [{ address: ADDRESS }],
    };
    expect(keyring.duplicates(await watching(CHECKSUMMED))).toBe(true);
    expect(keyring.duplicates(await watching(OTHER))).toBe(false);
    expect(keyring.duplicates(signer)).toBe(false);
  });

  it('writes a record that it reads back', async () => {
    const record = { addresses: [ADDRESS] };
    expect((await watching(CHECKSUMMED)).serialize()).toEqual(record);
    const keyring = watchKeyring()();
    await keyring.deserialize(record);
    expect(keyring.getAccounts()).toMatchObject([{ address: ADDRESS }]);
  });

  it.each([[null], [[ADDRESS]], [{}], [{ addresses: ['0x12'] }]])(
    'reports the record %j as damaged',
    async (data) => {
      await expect(watchKeyring()().deserialize(data)).rejects.toMatchObject({
        code: 'vault-damaged',
      });
    },
  );

  it('removes the address only if that is saved', async () => {
    const keyring = await watching(ADDRESS);
    const mend = keyring.subscribe(() => Promise.reject(new Error('full')));
    await expect(keyring.removeAccount(ADDRESS)).rejects.toMatchObject({
      code: 'store-failed',
    });
    expect(keyring.getAccounts()).toHaveLength(1);
    mend();
    await keyring.removeAccount(CHECKSUMMED);
    expect(keyring.serialize()).toEqual({ addresses: [] });
  });
});
