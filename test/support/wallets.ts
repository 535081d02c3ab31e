import { HDNodeWallet, Mnemonic, Wallet } from 'ethers';
import {
  hdKeyring,
  KeyringController,
  KeyringType,
  memoryStore,
  passworderEncryptor,
  simpleKeyring,
} from 'keyward';
import { watchKeyring } from 'keyward/keyring-watch';
import { Messenger } from '@metamask/messenger';

export const PASSWORD = 'correct horse';
export const PHRASE = `${'test '.repeat(11)}junk`;
export const OTHER_PHRASE = `${'abandon '.repeat(11)}about`;

/** An account as ethers derives it. */
export function derived(index, phrase = PHRASE, passphrase = '') {
  return HDNodeWallet.fromMnemonic(
    Mnemonic.fromPhrase(phrase, passphrase),
    `m/44'/60'/0'/0/${index}`,
  );
}

export const addressOf = (wallet) => wallet.address.toLowerCase();

export const [A0, A1, A2, A3] = [0, 1, 2, 3].map((i) => addressOf(derived(i)));
export const KEY = `0x${'46'.repeat(32)}`;
export const K = addressOf(new Wallet(KEY));

/** A controller with the software keyrings and a cheap key, and the events it sends. */
export function setup({ builders = [], ...options } = {}) {
  const messenger = new Messenger({
    namespace: 'KeyringController',
    captureException: () => undefined,
  });
  const settings = {
    keyringBuilders: [
      hdKeyring(),
      simpleKeyring(),
      watchKeyring(),
      ...builders,
    ],
    store: memoryStore(),
    encryptor: passworderEncryptor({ iterations: 10 }),
    messenger,
    ...options,
  };
  const controller = new KeyringController(settings);
  const events = [];
  for (const name of ['lock', 'unlock', 'accountAdded', 'accountRemoved']) {
    messenger.subscribe(`KeyringController:${name}`, (address) =>
      events.push(address ? `${name} ${address}` : name),
    );
  }
  return { controller, messenger, events, store: settings.store };
}

/** As `setup`, unlocked, with the first account of `PHRASE`. */
export async function created(options) {
  const parts = setup(options);
  await parts.controller.createVault({
    password: PASSWORD,
    keyrings: [{ type: KeyringType.Hd, options: { mnemonic: PHRASE } }],
  });
  parts.events.length = 0;
  return {
    ...parts,
    hd: parts.controller.getKeyring({ type: KeyringType.Hd }),
  };
}

/** A new controller, unlocked on a copy of what `store` holds. */
export async function reopened(store, password = PASSWORD, options = {}) {
  const copy = memoryStore(await store.read());
  const { controller } = setup({ ...options, store: copy });
  await controller.unlock({ password });
  return controller;
}

export const addresses = (controller) =>
  controller.listAccounts().map(({ address }) => address);

export const signHello = (controller, account, address = account) =>
  controller.handleRequest({
    account,
    request: { method: 'personal_sign', params: ['hello', address] },
  });

export const failure = (code, message) =>
  expect.objectContaining({
    name: 'KeyringError',
    code,
    ...(message && { message: expect.stringMatching(message) }),
  });
