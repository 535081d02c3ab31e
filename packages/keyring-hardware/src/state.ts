import { toChecksumAddress } from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  isList,
  isRecord,
} from '@keyward/keyring-api/internal';
import type { Hex, Json } from '@metamask/utils';

export type StoredAccount = {
  /** In lower case. */
  readonly address: Hex;
  /** The full path. An old record may lack it, until the device is first used. */
  readonly path?: string;
  readonly index?: number;
  /** Seen in the paired wallet. MetaMask lets one record mix several wallets. */
  readonly isConfirmed: boolean;
};

export type HardwareState<Setup> = {
  /** What one make needs besides: a path layout, a scanned key. Plain JSON. */
  readonly setup: Setup;
  /** The `id` of the paired wallet. */
  readonly walletId: string | undefined;
  /** By address, in the order added. */
  readonly accounts: ReadonlyMap<string, StoredAccount>;
};

export function newState<Setup>(
  setup: Setup,
  walletId?: string,
): HardwareState<Setup> {
  return { setup, walletId, accounts: new Map() };
}

export function damagedRecord(field: string): KeyringError {
  return new KeyringError(
    'vault-damaged',
    `The record of this hardware wallet has no valid \`${field}\`. Its keys are safe on the device: remove the keyring, and add the device again.`,
  );
}

/** A record without data is an empty keyring, as it is to MetaMask. */
export function readFields(data: Json | undefined): Record<string, unknown> {
  const record = data ?? {};
  if (!isRecord(record)) {
    throw damagedRecord('data');
  }
  return record;
}

/** One of a record's tables, by lower-case address. */
export function byAddress(table: unknown): Map<string, unknown> {
  return new Map(
    Object.entries(isRecord(table) ? table : {}).map(([key, value]) => [
      `0x${key.slice(-40).toLowerCase()}`,
      value,
    ]),
  );
}

/**
 * Reads a record's `accounts`, and what `writeOwnFields` wrote if MetaMask has
 * not dropped it. `placeOf` says where the record puts a lower-case address.
 */
export function readState<Setup>(
  record: Record<string, unknown>,
  setup: Setup,
  placeOf: (address: Hex) => { path?: string; index?: number } | undefined,
): HardwareState<Setup> {
  const own = isRecord(record.keyward) ? record.keyward : {};
  const walletId = typeof own.walletId === 'string' ? own.walletId : undefined;
  const doubted = isList(own.unconfirmed) ? own.unconfirmed : [];
  const listed = record.accounts ?? [];
  if (!isList(listed)) {
    throw damagedRecord('accounts');
  }
  assertAccountLimit(Math.max(listed.length, doubted.length));
  const unconfirmed = new Set(doubted);
  const accounts = new Map<string, StoredAccount>();
  for (const value of listed) {
    if (typeof value !== 'string' || !/^(0x)?[0-9a-f]{40}$/iu.test(value)) {
      throw damagedRecord('accounts');
    }
    const address: Hex = `0x${value.slice(-40).toLowerCase()}`;
    const { path, index } = placeOf(address) ?? {};
    const isConfirmed =
      walletId !== undefined && path !== undefined && !unconfirmed.has(address);
    accounts.set(address, { address, path, index, isConfirmed });
  }
  return { setup, walletId, accounts };
}

/** A record's `accounts`, and a table of each one's entry. MetaMask compares addresses with their checksums. */
export function writeAccounts(
  state: HardwareState<unknown>,
  entryOf: (account: StoredAccount) => Json | undefined,
): [accounts: Hex[], table: Record<string, Json>] {
  const accounts: Hex[] = [];
  const table: Record<string, Json> = {};
  for (const account of state.accounts.values()) {
    const checksummed = toChecksumAddress(account.address);
    const entry = entryOf(account);
    accounts.push(checksummed);
    if (entry !== undefined) {
      table[checksummed] = entry;
    }
  }
  return [accounts, table];
}

/** What MetaMask's records have no place for. Spread it into the record. */
export function writeOwnFields({
  walletId,
  accounts,
}: HardwareState<unknown>): Record<string, Json> {
  if (walletId === undefined) {
    return {};
  }
  const unconfirmed = [...accounts.values()]
    .filter(({ isConfirmed }) => !isConfirmed)
    .map(({ address }) => address);
  return { keyward: { walletId, unconfirmed } };
}
