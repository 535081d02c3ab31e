import { KeyringType } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  invalidInput,
  normalizeAddress,
  readString,
  unknownAccount,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import { AdaptedKeyring } from './adapted-keyring.js';
import type { Cell } from './cell.js';
import { signingMethods } from './classic-signing.js';
import { hasMethod, ignorable, invoke } from './classic.js';
import type { EthKeyring } from './classic.js';
import { facade } from './facade.js';
import { addHdMembers } from './hd-members.js';

const views = /* @__PURE__ */ new WeakMap<Cell, EthKeyring>();

/** A cell's keyring with MetaMask's classic interface. It is the same object each time. */
export function viewOf(cell: Cell): EthKeyring {
  const { inner } = cell;
  const view =
    views.get(cell) ??
    (inner instanceof AdaptedKeyring ? classicView(inner) : nativeView(cell));
  views.set(cell, view);
  return view;
}

/** Unlike `viewOf`, this can be asked about a keyring that has been removed. */
export function isViewOf(cell: Cell, value: unknown): boolean {
  return value !== undefined && views.get(cell) === value;
}

function classicView(adapter: AdaptedKeyring): EthKeyring;

function classicView(adapter: AdaptedKeyring): object {
  return facade(
    { type: adapter.type },
    {
      source: () => adapter.instance,
      call: (name, args) => adapter.call(name, args),
      onWrite: async () => adapter.saveChanges(),
    },
  );
}

function nativeView(cell: Cell): EthKeyring;

function nativeView(cell: Cell): object {
  const addresses = (): string[] =>
    cell.getAccounts().map(({ address }) => address);
  const members = {
    type: cell.type,
    ...signingMethods(cell),
    async getAccounts(): Promise<string[]> {
      await cell.flush();
      return addresses();
    },
    async serialize(): Promise<unknown> {
      await cell.flush();
      return cell.serialize();
    },
    async deserialize(data: unknown): Promise<void> {
      await cell.replace(() => data);
    },
    async addAccounts(count: unknown = 1): Promise<unknown> {
      if (hasMethod(cell.inner, 'addAccounts')) {
        await cell.flush();
        return invoke(cell.inner, 'addAccounts', count);
      }
      if (cell.type !== KeyringType.Simple) {
        throw unsupportedMethod(undefined);
      }
      return addRandomKeys(cell, count);
    },
    // Classic callers expect this one to throw at once, and do not await it.
    removeAccount(address: unknown): Promise<void> {
      const wanted = normalizeAddress(readString(address, 'address'));
      if (!addresses().includes(wanted)) {
        throw unknownAccount(address);
      }
      return ignorable(cell.removeAccount(wanted));
    },
  };
  if (cell.type === KeyringType.Hd) {
    addHdMembers(members, cell);
  }
  return facade(members, {
    source: () => cell.inner,
    call: (name, args) => invoke(cell.inner, name, ...args),
    hidden: ['init', 'destroy', 'subscribe'],
  });
}

async function addRandomKeys(cell: Cell, count: unknown): Promise<string[]> {
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 0) {
    throw invalidInput('`count` must be a whole number, 0 or more.');
  }
  assertAccountLimit(count);
  let first = 0;
  await cell.replace(() => {
    first = cell.getAccounts().length;
    const keys = Array.from({ length: count }, () =>
      bytesToHex(randomBytes(32)),
    );
    return [cell.serialize(), keys].flat();
  });
  const added = cell.getAccounts().slice(first, first + count);
  return added.map(({ address }) => address);
}
