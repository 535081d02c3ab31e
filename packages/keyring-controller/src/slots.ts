import { KeyringError } from '@keyward/keyring-api';
import type { Keyring, KeyringAccount } from '@keyward/keyring-api';
import {
  invalidInput,
  normalizeAddress,
  withoutCause,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { copyJson } from './copy-json.js';
import { newRecord, withContent, writeRecord } from './records.js';
import type { VaultRecord } from './records.js';
import type { Scope } from './scope.js';

/** A record as it was last saved, and the keyring that it stands for. */
export type LoadedSlot = Readonly<{
  record: VaultRecord;
  keyring: Keyring;
  accounts: ReadonlyMap<string, KeyringAccount>;
}>;

export type UnavailableSlot = Readonly<{ record: VaultRecord; reason: string }>;

export type Slot = LoadedSlot | UnavailableSlot;

/** What a keyring holds at one moment, in a copy that it cannot alter. */
export type Snapshot = Pick<LoadedSlot, 'accounts'> &
  Pick<VaultRecord, 'data' | 'cache'>;

export type KeyringSpec = { type: string; options: unknown; name: string };

export function isLoaded(slot: Slot): slot is LoadedSlot {
  return 'keyring' in slot;
}

/** Builds and initialises a keyring. The caller releases it if it is not saved. */
export async function createSlot(
  scope: Scope,
  { type, options, name }: KeyringSpec,
): Promise<LoadedSlot> {
  let keyring: Keyring | undefined;
  try {
    keyring = scope.build(type);
    await scope.lifetime.race(keyring.init(options));
    const slot = {
      record: newRecord(type, name),
      keyring,
      accounts: new Map(),
    };
    return withSnapshot(slot, takeSnapshot(keyring));
  } catch (error) {
    if (keyring) {
      scope.release(keyring);
    }
    throw withoutCause(
      error,
      'invalid-input',
      `The ${type} keyring could not be created. Check its options.`,
    );
  }
}

export function takeSnapshot(keyring: Keyring): Snapshot {
  try {
    const cache = keyring.serializeCache?.();
    return {
      data: copyJson(keyring.serialize()),
      cache: cache === undefined ? undefined : copyJson(cache),
      accounts: readAccounts(keyring),
    };
  } catch (error) {
    throw withoutCause(
      error,
      'invalid-input',
      `The ${keyring.type} keyring cannot be saved. Its \`serialize\` must return JSON, and its \`getAccounts\` a list of accounts.`,
    );
  }
}

/** The slot after its keyring changed. A removed account's name goes with it. */
export function withSnapshot(slot: LoadedSlot, snapshot: Snapshot): LoadedSlot {
  const { accounts } = snapshot;
  const accountNames = new Map(
    [...slot.record.accountNames].filter(
      ([address]) => accounts.has(address) || !slot.accounts.has(address),
    ),
  );
  const record = { ...withContent(slot.record, snapshot), accountNames };
  return { ...slot, record, accounts };
}

export function readAccounts(keyring: Keyring): LoadedSlot['accounts'] {
  const accounts = new Map<string, KeyringAccount>();
  for (const account of keyring.getAccounts()) {
    if (
      typeof account.address !== 'string' ||
      !Array.isArray(account.methods)
    ) {
      throw invalidInput(
        `The ${keyring.type} keyring must list each account as { address, type, methods }.`,
      );
    }
    accounts.set(normalizeAddress(account.address), account);
  }
  return accounts;
}

export function assertNoDuplicate(
  slots: readonly Slot[],
  { keyring, record }: LoadedSlot,
): void {
  let twin;
  try {
    twin = slots.find(
      (slot) =>
        isLoaded(slot) &&
        slot.record.type === record.type &&
        keyring.duplicates?.(slot.keyring, [...slot.accounts.values()]),
    );
  } catch (error) {
    throw brokenMethod(error, record.type, 'duplicates');
  }
  if (twin) {
    throw new KeyringError(
      'duplicate',
      `The vault already holds this, in the ${record.type} keyring with the id ${twin.record.id}. Use that keyring.`,
    );
  }
}

export function brokenMethod(
  error: unknown,
  type: string,
  method: keyof Keyring,
): KeyringError {
  return withoutCause(
    error,
    'invalid-input',
    `The ${type} keyring's \`${method}\` threw. Update the app, or mend the keyring.`,
  );
}

/** Keeps the record of a keyring that loaded and then proved unusable. */
export function setAside(
  { record }: LoadedSlot,
  position: number,
  reason: string,
): UnavailableSlot {
  const original = writeRecord(record, position);
  return { record: { ...record, original }, reason };
}

export function countAccounts(slots: readonly Slot[]): number {
  return slots.filter(isLoaded).reduce((n, slot) => n + slot.accounts.size, 0);
}

export function toPlaintext(slots: readonly Slot[]): Json[] {
  return slots.map((slot, position) =>
    isLoaded(slot) ? writeRecord(slot.record, position) : slot.record.original,
  );
}
