import { KeyringError } from '@keyward/keyring-api';
import { HARDENED } from '@keyward/keyring-api/internal';
import {
  ExtendedKey,
  nodeOfXpub,
  pathSteps,
} from '@keyward/keyring-hardware/internal';
import type { Wallet } from '@keyward/keyring-hardware/internal';
import type { Hex } from '@metamask/utils';

export enum Mode {
  Hd = 'hd',
  Account = 'account',
}

export type Labels = {
  /** The fingerprint by which the device knows a request to be for it: 8 hex digits. */
  xfp: string;
  name?: string;
  /** Keystone's word for the layout, such as `account.standard`. */
  note?: string;
};

/** A public key at `hdPath`. The accounts are below it, at `childrenPath` with its one `*`. */
export type HdPairing = Labels & {
  mode: Mode.Hd;
  xpub: string;
  hdPath: string;
  childrenPath: string;
};

export type ListedKey = { address: Hex; path: string };

/** A fixed list of accounts, never empty. An account's index is its place in the list. */
export type AccountPairing = Labels & { mode: Mode.Account; keys: ListedKey[] };

export type Pairing = HdPairing | AccountPairing;

/** What CBOR leaves out, and so what a device without a fingerprint gets. */
export const NO_FINGERPRINT = '00000000';

export const STANDARD_CHILDREN = '0/*';

/** Its first `*` is the index and any other is 0. Undefined unless a public key can derive it. */
export function parseChildrenPath(text: string): string | undefined {
  const first = text.indexOf('*');
  const filled = text.replaceAll('*', '0');
  const isDerivable =
    /^(\d+|\*)(\/(\d+|\*))*$/u.test(text) &&
    first !== -1 &&
    pathSteps(filled)?.every((step) => step < HARDENED);
  return isDerivable
    ? text.slice(0, first + 1) + filled.slice(first + 1)
    : undefined;
}

export function hdPathAt(pairing: HdPairing, index: number): string {
  return `${pairing.hdPath}/${pairing.childrenPath.replace('*', `${index}`)}`;
}

/** Throws unless `xpub` is an extended public key. */
export function readXpub(xpub: string): ExtendedKey {
  return new ExtendedKey(nodeOfXpub(xpub));
}

/** A QR device is never asked for an address: all follow from what it once showed. */
export function walletOf(pairing: Pairing): Wallet<Pairing> {
  return pairing.mode === Mode.Hd ? hdWallet(pairing) : listWallet(pairing);
}

/** The wallet of a code that was just scanned. Saving it renews the pairing held by then. */
export function scannedWallet(scanned: Pairing): Wallet<Pairing | undefined> {
  return {
    ...walletOf(scanned),
    merge: (held) => (held ? renewed(held, scanned) : scanned),
  };
}

/** The wallet of a saved pairing. Saving it must not undo a renewal made meanwhile. */
export function savedWallet(saved: Pairing): Wallet<Pairing | undefined> {
  return { ...walletOf(saved), merge: (held) => held };
}

/** The pairing to keep when a paired keyring is shown a code again. */
export function renewed(held: Pairing, scanned: Pairing): Pairing {
  const before = walletOf(held);
  const after = walletOf(scanned);
  if (before.id !== after.id || before.pathAt(0) !== after.pathAt(0)) {
    throw anotherWallet();
  }
  if (held.mode === Mode.Hd || scanned.mode === Mode.Hd) {
    return scanned;
  }
  // A list only grows, so that no account loses its path or its index.
  const known = new Map(held.keys.map(({ path, address }) => [path, address]));
  if (
    scanned.keys.some(
      ({ path, address }) => (known.get(path) ?? address) !== address,
    )
  ) {
    throw anotherWallet();
  }
  return { ...scanned, keys: distinct([...held.keys, ...scanned.keys]) };
}

export function distinct(keys: readonly ListedKey[]): ListedKey[] {
  const seen = new Set<Hex>();
  return keys.filter(({ address }) => !seen.has(address) && seen.add(address));
}

function hdWallet(pairing: HdPairing): Wallet<Pairing> {
  const key = readXpub(pairing.xpub);
  return {
    // The standard and legacy layouts give different accounts from one key.
    id: `${key.publicKey}/${key.chainCode}/${pairing.childrenPath}`,
    setup: pairing,
    pathAt: (index) => hdPathAt(pairing, index),
    addressAt: (path) =>
      key.addressAt(
        path
          .slice(pairing.hdPath.length + 1)
          .split('/')
          .map(Number),
      ),
  };
}

function listWallet(pairing: AccountPairing): Wallet<Pairing> {
  const { keys } = pairing;
  return {
    id: keys[0]?.address ?? '',
    setup: pairing,
    pathAt: (index) => keys[index]?.path,
    addressAt: (path) => {
      const key = keys.find((other) => other.path === path);
      if (!key) {
        throw anotherWallet();
      }
      return key.address;
    },
  };
}

function anotherWallet(): KeyringError {
  return new KeyringError(
    'wrong-device',
    'This keyring is paired with another wallet, or with another layout of its accounts. Add a new keyring for this code, or call `forgetDevice` first to drop the present accounts.',
  );
}
