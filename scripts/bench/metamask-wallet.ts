import { createRequire } from 'node:module';

import * as passworder from '@metamask/browser-passworder';
import { KeyringController, KeyringTypes } from '@metamask/keyring-controller';
import { Messenger } from '@metamask/messenger';
import { hasProperty, isObject } from '@metamask/utils';

import { PASSWORD, PHRASE } from './keyward-wallet.js';
import type { Saved } from './keyward-wallet.js';

/** The default of Keyward and of MetaMask's extension. */
export const ITERATIONS = 900_000;

export type MetaMask = KeyringController;

type Transaction = Parameters<MetaMask['signTransaction']>[0];

/** It saves to `state.vault`, in memory. Its keyring stretches the phrase in Web Crypto. */
export function metaMask(vault?: string): MetaMask {
  return new KeyringController({
    messenger: new Messenger({ namespace: 'KeyringController' }),
    state: { vault },
    encryptor: {
      ...passworder,
      keyFromPassword: async (password, salt, exportable) =>
        passworder.keyFromPassword(password, salt, exportable, {
          algorithm: 'PBKDF2',
          params: { iterations: ITERATIONS },
        }),
    },
  });
}

export async function saveMetaMask(accounts: number): Promise<Saved> {
  const controller = metaMask();
  await controller.createNewVaultAndRestore(PASSWORD, Buffer.from(PHRASE));
  await addMetaMaskAccounts(controller, accounts - 1);
  const encryptionKey = await controller.exportEncryptionKey();
  return { vault: controller.state.vault ?? '', encryptionKey };
}

export async function resumeMetaMask(saved: Saved): Promise<MetaMask> {
  const controller = metaMask(saved.vault);
  await controller.submitEncryptionKey(saved.encryptionKey);
  return controller;
}

/** Its fastest way: one save, and none of `addNewAccount`'s second derivation. */
export async function addMetaMaskAccounts(
  controller: MetaMask,
  count: number,
): Promise<string[]> {
  return controller.withKeyring(
    { type: KeyringTypes.hd },
    async ({ keyring }) => keyring.addAccounts(count),
  );
}

type TransactionLibrary = {
  FeeMarketEIP1559Transaction: new (
    fields: object,
    options?: { common: unknown },
  ) => Transaction;
};

/**
 * Gives a function from request to raw bytes. It uses the `@ethereumjs/tx` that
 * MetaMask's keyring does, and builds the chain's parameters only once.
 */
export function transactionSigner(
  controller: MetaMask,
  from: string,
): (fields: object) => Promise<string> {
  const library: unknown = createRequire(
    import.meta.resolve('@metamask/eth-hd-keyring'),
  )('@ethereumjs/tx');
  if (!isTransactionLibrary(library)) {
    throw new Error("MetaMask's keyring no longer uses @ethereumjs/tx 5.");
  }
  const { FeeMarketEIP1559Transaction } = library;
  const { common } = new FeeMarketEIP1559Transaction({ chainId: 1 });
  return async (fields) => {
    const unsigned = new FeeMarketEIP1559Transaction(fields, { common });
    const signed: unknown = await controller.signTransaction(unsigned, from);
    if (!isSerializable(signed)) {
      throw new Error("MetaMask's keyring no longer returns a transaction.");
    }
    return `0x${Buffer.from(signed.serialize()).toString('hex')}`;
  };
}

function isTransactionLibrary(value: unknown): value is TransactionLibrary {
  return isObject(value) && hasProperty(value, 'FeeMarketEIP1559Transaction');
}

function isSerializable(value: unknown): value is { serialize(): Uint8Array } {
  return isObject(value) && 'serialize' in value;
}
