import { createRequire } from 'node:module';

import * as passworder from '@metamask/browser-passworder';
import { Messenger } from '@metamask/messenger';
import { wordlist } from '@scure/bip39/wordlists/english.js';
import { KeyringController } from 'keyward/metamask-compat';

import { PASSWORD, PHRASE } from '../../../test/support/wallets.js';

export const HD = 'HD Key Tree';
export const SIMPLE = 'Simple Key Pair';

const require = createRequire(import.meta.url);
const requireFrom = (name) => createRequire(require.resolve(name));

export { HdKeyring } from '@metamask/eth-hd-keyring';
export { default as SimpleKeyring } from '@metamask/eth-simple-keyring';

/** The versions of @ethereumjs/tx that MetaMask's packages bring, each with its `common`. */
export function ethereumjs(owner) {
  const beside = requireFrom(owner);
  const { Common } = createRequire(beside.resolve('@ethereumjs/tx'))(
    '@ethereumjs/common',
  );
  const { TransactionFactory } = beside('@ethereumjs/tx');
  return (fields, settings = { hardfork: 'london' }) =>
    TransactionFactory.fromTxData(fields, {
      common: Common.custom({ chainId: 137 }, settings),
    });
}

const cheap = { algorithm: 'PBKDF2', params: { iterations: 10 } };

/** An encryptor as a MetaMask-style wallet has it. */
export const encryptor = {
  ...passworder,
  keyFromPassword: (password, salt, exportable) =>
    passworder.keyFromPassword(password, salt, exportable, cheap),
  isVaultUpdated: () => true,
};

export const places = (phrase) =>
  new Uint8Array(
    new Uint16Array(phrase.split(' ').map((word) => wordlist.indexOf(word)))
      .buffer,
  );

export const newMessenger = () =>
  new Messenger({ namespace: 'KeyringController' });

/** Unlocked, with the first account of `PHRASE`. */
export async function restored(options = {}) {
  const messenger = newMessenger();
  const controller = new KeyringController({
    messenger,
    encryptor,
    ...options,
  });
  await controller.createNewVaultAndRestore(PASSWORD, places(PHRASE));
  return { controller, messenger };
}

/** The accounts that a new controller finds in what `store` holds. */
export async function storedAccounts(store, keyringBuilders = []) {
  const controller = new KeyringController({
    messenger: newMessenger(),
    encryptor,
    keyringBuilders,
    state: { vault: await store.read() },
  });
  await controller.submitPassword(PASSWORD);
  return controller.getAccounts();
}

export const numbered = (number) =>
  `0x${number.toString(16).padStart(40, 'a')}`;

/** Contract accounts behind MetaMask's classic interface, with methods of its own. */
export class SmartKeyring {
  static type = 'Smart';

  type = 'Smart';

  accounts = [];

  label;

  nonce = 0;

  async serialize() {
    const { accounts, label, nonce } = this;
    return { accounts: [...accounts], label: label ?? null, nonce };
  }

  async deserialize({ accounts = [], label, nonce = 0 }) {
    Object.assign(this, { accounts: [...accounts], nonce });
    this.label = label ?? undefined;
  }

  async getAccounts() {
    return [...this.accounts];
  }

  async addAccounts(count) {
    const first = this.accounts.length + 1;
    const added = Array.from({ length: count }, (_, i) => numbered(first + i));
    this.accounts.push(...added);
    return added;
  }

  removeAccount(address) {
    this.accounts = this.accounts.filter((other) => other !== address);
  }

  setLabel(label) {
    this.label = label;
  }

  getLabel() {
    return this.label;
  }

  /** Adds an account once the device has answered. */
  async pair(device) {
    await device;
    return this.addAccounts(1);
  }

  async addAndFail() {
    await this.addAccounts(1);
    throw Object.assign(new Error('Declined'), { code: 4001 });
  }

  async prepareUserOperation(address, calls, { chainId }) {
    return { callData: calls[0].data, sender: address, chainId };
  }

  async patchUserOperation(address, operation) {
    return { paymasterAndData: `${address}${operation.nonce}` };
  }

  async signUserOperation(address, operation, { chainId }) {
    return `${address}:${operation.nonce}:${chainId}`;
  }
}

/** Has only what MetaMask requires of a keyring. */
export class BareKeyring {
  static type = 'Bare';

  type = 'Bare';

  async serialize() {
    return this.accounts;
  }

  async deserialize(accounts) {
    this.accounts = accounts;
  }

  async getAccounts() {
    return this.accounts;
  }
}
