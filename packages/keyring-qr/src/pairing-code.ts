import {
  HARDENED,
  invalidInput,
  spellPath,
} from '@keyward/keyring-api/internal';
import {
  addressOfKey,
  ExtendedKey,
  pathSteps,
} from '@keyward/keyring-hardware/internal';
import { HDKey } from '@scure/bip32';

import {
  distinct,
  hdPathAt,
  Mode,
  parseChildrenPath,
  STANDARD_CHILDREN,
} from './pairing.js';
import type { HdPairing, ListedKey, Pairing } from './pairing.js';
import { readKeys } from './scanned-keys.js';
import type { ScannedKey } from './scanned-keys.js';
import { damaged } from './ur.js';
import type { Ur } from './ur.js';

/** `below` leads from the key to its accounts. It is empty if the key is itself one. */
type EthereumKey = ScannedKey & { steps: number[]; below: string };

const ETHEREUM = 60;

/** Testnets and Ethereum Classic. In a list of many coins, these may be Bitcoin's. */
const LONE_COIN_TYPES = [ETHEREUM, 1, 61];

/** Of m/44'/60'/account'/change/index. */
const CHANGE_DEPTH = 4;

/** Reads a `crypto-hdkey`, `crypto-account` or `crypto-multi-accounts`. */
export function readPairing(ur: Ur): Pairing {
  const coinTypes = ur.type === 'crypto-hdkey' ? LONE_COIN_TYPES : [ETHEREUM];
  const keys = readKeys(ur)
    .filter((key) => isForCoin(key, coinTypes))
    .map(place);
  const [first] = keys;
  if (!first) {
    throw invalidInput(
      'This QR code holds no Ethereum key. On the device, choose Ethereum or an Ethereum software wallet, and scan that code.',
    );
  }
  // A code may offer several layouts. The standard one is what the device itself shows.
  const parent =
    keys.find(({ below }) => below === STANDARD_CHILDREN) ??
    keys.find(({ below }) => below.includes('*'));
  const { xfp, name, note } = parent ?? first;
  if (parent) {
    return checked(() => hdPairing(parent));
  }
  const listed = distinct(keys.map((key) => checked(() => listedKey(key))));
  const paths = new Set(listed.map(({ path }) => path));
  if (paths.size < listed.length || keys.some((key) => key.xfp !== xfp)) {
    throw invalidInput(
      'This QR code mixes the keys of several wallets. Have the device show the code of one wallet.',
    );
  }
  return { mode: Mode.Account, xfp, name, note, keys: listed };
}

function isForCoin(key: ScannedKey, coinTypes: readonly number[]): boolean {
  return (
    key.coinType === ETHEREUM ||
    coinTypes.some(
      (type) =>
        `${key.origin}/`.startsWith(`44'/${type}'/`) &&
        (type === ETHEREUM || (key.coinType ?? type) === type),
    )
  );
}

function place(key: ScannedKey): EthereumKey {
  const steps = pathSteps(key.origin);
  if (!steps) {
    throw invalidInput(
      'The key in this QR code has no derivation path, so the device could not be asked to sign with it. Scan the code for connecting a software wallet.',
    );
  }
  return { ...key, steps, below: pathBelow(key, steps.length) };
}

function pathBelow(key: ScannedKey, depth: number): string {
  if (key.children !== undefined && (key.chainCode || depth <= CHANGE_DEPTH)) {
    return key.children;
  }
  if (depth > CHANGE_DEPTH) {
    return '';
  }
  if (depth === CHANGE_DEPTH || key.note === 'account.ledger_legacy') {
    return '*';
  }
  return key.note === 'account.ledger_live' ? '0/0' : STANDARD_CHILDREN;
}

function hdPairing(key: EthereumKey): HdPairing {
  const { steps, publicKey, chainCode, parentFingerprint, xfp, name, note } =
    key;
  const childrenPath = parseChildrenPath(key.below);
  if (childrenPath === undefined || chainCode?.length !== 32) {
    throw damaged();
  }
  const xpub = new HDKey({
    publicKey,
    chainCode,
    parentFingerprint,
    depth: steps.length,
    index: steps.at(-1),
  }).publicExtendedKey;
  const hdPath = spellPath(steps);
  const pairing = {
    mode: Mode.Hd,
    xfp,
    name,
    note,
    xpub,
    hdPath,
    childrenPath,
  } as const;
  if (!pathSteps(hdPathAt(pairing, 0))) {
    throw damaged();
  }
  return pairing;
}

function listedKey(key: EthereumKey): ListedKey {
  if (key.below === '') {
    return { address: addressOfKey(key.publicKey), path: spellPath(key.steps) };
  }
  const steps = pathSteps(`${key.origin}/${key.below}`);
  const below = steps?.slice(key.steps.length);
  if (!steps || !below?.every((step) => step < HARDENED)) {
    throw damaged();
  }
  return {
    address: new ExtendedKey(key).addressAt(below),
    path: spellPath(steps),
  };
}

/** A key off the curve, or one that cannot derive its accounts, is the code's fault. */
function checked<Result>(read: () => Result): Result {
  try {
    return read();
  } catch {
    throw invalidInput(
      'The Ethereum key in this QR code is not valid, or its accounts cannot be derived from it. Have the device show the code again, or choose another account layout there.',
    );
  }
}
