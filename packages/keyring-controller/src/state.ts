import type { StateMetadata } from '@metamask/base-controller';

import { isLoaded } from './slots.js';
import type { LoadedSlot, Slot } from './slots.js';
import type {
  KeyringControllerState,
  KeyringEntry,
  UnavailableKeyring,
} from './types.js';

const PRIVATE = {
  persist: false,
  includeInDebugSnapshot: false,
  includeInStateLogs: false,
  usedInUi: true,
};

export const STATE_METADATA = {
  vault: { ...PRIVATE, persist: true, usedInUi: false },
  isUnlocked: {
    ...PRIVATE,
    includeInDebugSnapshot: true,
    includeInStateLogs: true,
  },
  keyrings: { ...PRIVATE, includeInStateLogs: true },
  unavailableKeyrings: { ...PRIVATE, includeInStateLogs: true },
} satisfies StateMetadata<KeyringControllerState>;

export function lockedState(vault: string | undefined): KeyringControllerState {
  return {
    ...(vault === undefined ? {} : { vault }),
    isUnlocked: false,
    keyrings: [],
    unavailableKeyrings: [],
  };
}

export function toEntry({ record, accounts }: LoadedSlot): KeyringEntry {
  const { type, id, name } = record;
  return { type, accounts: [...accounts.keys()], metadata: { id, name } };
}

/**
 * The state's two lists for `slots`. Whatever is unchanged from `state` keeps
 * its identity, so that selectors on it stay quiet.
 */
export function listsOf(
  slots: readonly Slot[],
  state: KeyringControllerState,
): Pick<KeyringControllerState, 'keyrings' | 'unavailableKeyrings'> {
  const unavailable = slots.flatMap((slot): UnavailableKeyring[] => {
    const { type, id, name } = slot.record;
    return isLoaded(slot)
      ? []
      : [{ type, metadata: { id, name }, reason: slot.reason }];
  });
  return {
    keyrings: reuse(
      slots.filter(isLoaded).map(toEntry),
      state.keyrings,
      (a, b) => isSameList(a.accounts, b.accounts),
    ),
    unavailableKeyrings: reuse(
      unavailable,
      state.unavailableKeyrings,
      (a, b) => a.reason === b.reason,
    ),
  };
}

function reuse<Entry extends KeyringEntry | UnavailableKeyring>(
  entries: Entry[],
  previous: Entry[],
  isSameOtherwise: (a: Entry, b: Entry) => boolean,
): Entry[] {
  const byId = new Map(previous.map((entry) => [entry.metadata.id, entry]));
  const next = entries.map((entry) => {
    const old = byId.get(entry.metadata.id);
    return old?.type === entry.type &&
      old.metadata.name === entry.metadata.name &&
      isSameOtherwise(old, entry)
      ? old
      : entry;
  });
  return isSameList(next, previous) ? previous : next;
}

function isSameList(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
