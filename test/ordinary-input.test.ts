import { signTypedData } from '@metamask/eth-sig-util';
import { KeyringType } from 'keyward';
import { getAddress, parseTransaction } from 'viem';

import {
  A0,
  A1,
  created,
  derived,
  failure,
  K,
  KEY,
  PHRASE,
} from './support/wallets.js';

const ask = async (method, ...params) =>
  (await created()).controller.handleRequest({
    account: A0,
    request: { method, params },
  });

it.each(["m/44'/60'/0'/0/1", "m/44'/60'/1'/0/0", "m/44'/61'/0'/0/0"])(
  'does not take the account %s for a parent',
  async (hdPath) => {
    const { controller } = await created();
    await expect(
      controller.addKeyring(KeyringType.Hd, { mnemonic: PHRASE, hdPath }),
    ).rejects.toEqual(failure('invalid-input', /one account/u));
  },
);

it.each([`"${KEY}"`, ` '${KEY.slice(2)}'\n`, `\u201c${KEY}\u201d`])(
  'imports a key in quotes (%#)',
  async (privateKey) => {
    const { controller } = await created();
    expect(
      (await controller.addKeyring(KeyringType.Simple, { privateKey }))
        .accounts,
    ).toEqual([K]);
  },
);

it("takes a recipient's EIP-1191 checksum on its own chain alone", async () => {
  const transaction = {
    chainId: 30,
    nonce: 0,
    gas: 21_000,
    gasPrice: 1,
    to: getAddress(A1, 30),
  };
  expect(
    parseTransaction(await ask('eth_signTransaction', transaction)).to,
  ).toBe(A1);
  await expect(
    ask('eth_signTransaction', { ...transaction, chainId: 1 }),
  ).rejects.toEqual(failure('invalid-input', /checksum/u));
});

it('signs typed data whose names are written for people, as MetaMask does', async () => {
  const data = {
    types: {
      EIP712Domain: [{ name: 'name', type: 'string' }],
      'Sign In': [{ name: 'Amount (USD)', type: 'uint256' }],
    },
    primaryType: 'Sign In',
    domain: { name: 'Shop' },
    message: { 'Amount (USD)': 5 },
  };
  const privateKey = Buffer.from(derived(0).privateKey.slice(2), 'hex');
  expect(await ask('eth_signTypedData_v4', A0, data)).toBe(
    signTypedData({ privateKey, data, version: 'V4' }),
  );
});
