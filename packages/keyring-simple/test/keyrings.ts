import { expect } from '@jest/globals';

import { simpleKeyring } from '../src/index.js';

export async function imported(options, builderOptions?) {
  const keyring = simpleKeyring(builderOptions)();
  await keyring.init(options);
  return keyring;
}

export function addressesOf(keyring) {
  return keyring.getAccounts().map(({ address }) => address);
}

export function failure(code, text = '') {
  return { name: 'KeyringError', code, message: expect.stringContaining(text) };
}
