import { expect } from '@jest/globals';
import { HDNodeWallet, Mnemonic } from 'ethers';

import { hdKeyring } from '../src/index.js';

export const M = `${'test '.repeat(11)}junk`;

const root = HDNodeWallet.fromSeed(Mnemonic.fromPhrase(M).computeSeed());

/** What ethers derives from `M` at a path. */
export const walletAt = (path) => root.derivePath(path);

export const addressAt = (path) => walletAt(path).address.toLowerCase();

/** The addresses of `M` at these indexes of the default layout. */
export const A = (...indexes) =>
  indexes.map((index) => addressAt(`m/44'/60'/0'/0/${index}`));

export const addressesOf = (keyring) =>
  keyring.getAccounts().map(({ address }) => address);

export const throughJson = (value) => JSON.parse(JSON.stringify(value));

export async function create(options = {}, builderOptions = undefined) {
  const keyring = hdKeyring(builderOptions)();
  await keyring.init({ mnemonic: M, ...options });
  return keyring;
}

export async function load(data, builderOptions = undefined) {
  const keyring = hdKeyring(builderOptions)();
  await keyring.deserialize(throughJson(data));
  return keyring;
}

export const sign = async (keyring, address) =>
  keyring.handleRequest({
    address,
    request: { method: 'personal_sign', params: ['hello', address] },
  });

export const failure = (code, text = '') =>
  expect.objectContaining({
    name: 'KeyringError',
    code,
    message: expect.stringContaining(text),
  });
