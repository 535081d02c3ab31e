import { toChecksumAddress } from '@keyward/eth-signing/internal';
import {
  isEthereumAddress,
  isIndex,
  isList,
  isRecord,
} from '@keyward/keyring-api/internal';
import {
  byAddress,
  damagedRecord,
  parsePath,
  readFields,
  readState,
  writeAccounts,
} from '@keyward/keyring-hardware/internal';
import type { HardwareState, Place } from '@keyward/keyring-hardware/internal';
import type { Hex, Json } from '@metamask/utils';

import {
  distinct,
  hdPathAt,
  Mode,
  NO_FINGERPRINT,
  parseChildrenPath,
  readXpub,
  STANDARD_CHILDREN,
  walletOf,
} from './pairing.js';
import type { AccountPairing, HdPairing, Labels, Pairing } from './pairing.js';

export type QrState = HardwareState<Pairing | undefined>;

type Fields = Record<string, unknown>;

/** Reads MetaMask's records, and Keystone's before them. It derives no key. */
export function readRecord(data: Json | undefined): QrState {
  const record = readFields(data);
  const pairing = isPaired(record) ? readPairing(record) : undefined;
  const places = pairing && readPlaces(record, pairing);
  // The record holds the wallet's public key, so it needs no field of our own.
  const keyward = pairing ? { walletId: walletOf(pairing).id } : {};
  return readState({ ...record, keyward }, pairing, (address) =>
    places?.get(address),
  );
}

/** Exactly what MetaMask's QR keyring writes. */
export function writeRecord(state: QrState): Json {
  const { setup: pairing } = state;
  const [accounts, indexes] = writeAccounts(state, ({ index }) => index);
  if (!pairing) {
    return { initialized: false, accounts };
  }
  const { mode, note, name, xfp } = pairing;
  const common = {
    initialized: true,
    keyringMode: mode,
    ...(note === undefined ? {} : { keyringAccount: note }),
    ...(name === undefined ? {} : { name }),
    xfp,
    accounts,
  };
  if (pairing.mode === Mode.Hd) {
    const { xpub, hdPath, childrenPath } = pairing;
    return { ...common, xpub, hdPath, childrenPath, indexes };
  }
  const paths = Object.fromEntries(
    pairing.keys.map(({ address, path }) => [
      toChecksumAddress(address),
      path.replace('m', 'M'),
    ]),
  );
  return { ...common, paths, indexes: {} };
}

function isPaired({ initialized, xpub, paths, accounts }: Fields): boolean {
  const hasKeys = Boolean(xpub) || entriesOf(paths).length > 0;
  const hasAccounts = isList(accounts) && accounts.length > 0;
  return (
    initialized === true || (hasKeys && (initialized !== false || hasAccounts))
  );
}

function readPairing(record: Fields): Pairing {
  switch (record.keyringMode ?? Mode.Hd) {
    case Mode.Hd:
      return readHdPairing(record);
    case Mode.Account:
    case 'pubkey':
      return readAccountPairing(record);
    default:
      throw damagedRecord('keyringMode');
  }
}

function readLabels({ xfp: given, name, keyringAccount }: Fields): Labels {
  const xfp = given ?? NO_FINGERPRINT;
  if (typeof xfp !== 'string' || !/^[0-9a-f]{8}$/iu.test(xfp)) {
    throw damagedRecord('xfp');
  }
  return {
    xfp: xfp.toLowerCase(),
    name: typeof name === 'string' ? name : undefined,
    note: typeof keyringAccount === 'string' ? keyringAccount : undefined,
  };
}

function readHdPairing(record: Fields): HdPairing {
  const { xpub } = record;
  if (typeof xpub !== 'string' || !isXpub(xpub)) {
    throw damagedRecord('xpub');
  }
  const hdPath = parsePath(record.hdPath);
  if (hdPath === undefined) {
    throw damagedRecord('hdPath');
  }
  const children = record.childrenPath ?? '';
  const childrenPath =
    typeof children === 'string' &&
    parseChildrenPath(children || STANDARD_CHILDREN);
  if (!childrenPath) {
    throw damagedRecord('childrenPath');
  }
  return { mode: Mode.Hd, ...readLabels(record), xpub, hdPath, childrenPath };
}

function readAccountPairing(record: Fields): AccountPairing {
  const keys = entriesOf(record.paths).map(([key, value]) => {
    const path = parsePath(value);
    if (!isEthereumAddress(key) || path === undefined) {
      throw damagedRecord('paths');
    }
    return { address: lowerCase(key), path };
  });
  if (keys.length === 0) {
    throw damagedRecord('paths');
  }
  return { mode: Mode.Account, ...readLabels(record), keys: distinct(keys) };
}

/** An account that the record does not place is looked for when it first signs. */
function readPlaces(record: Fields, pairing: Pairing): Map<string, Place> {
  if (pairing.mode === Mode.Account) {
    return new Map(
      pairing.keys.map(({ address, path }, index) => [
        address,
        { path, index },
      ]),
    );
  }
  const places = new Map<string, Place>();
  for (const [key, index] of byAddress(record.indexes)) {
    if (isIndex(index)) {
      places.set(key, { path: hdPathAt(pairing, index), index });
    }
  }
  return places;
}

function isXpub(text: string): boolean {
  try {
    readXpub(text);
    return true;
  } catch {
    return false;
  }
}

function entriesOf(value: unknown): [string, unknown][] {
  return isRecord(value) ? Object.entries(value) : [];
}

function lowerCase(address: string): Hex {
  return `0x${address.slice(-40).toLowerCase()}`;
}
