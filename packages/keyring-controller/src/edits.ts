import { KeyringError } from '@keyward/keyring-api';
import { unknownAccount } from '@keyward/keyring-api/internal';

import { isLoaded } from './slots.js';
import type { LoadedSlot, Slot } from './slots.js';

/** A change to the vault's contents, applied when its turn to be saved comes. */
export type Edit = (slots: readonly Slot[]) => readonly Slot[];

export const noEdit: Edit = (slots) => slots;

export function unknownKeyring(): KeyringError {
  return new KeyringError(
    'unknown-keyring',
    'No keyring matches. Look in `state.keyrings`, and in `state.unavailableKeyrings` for those that did not load.',
  );
}

export function editLoaded(
  id: string,
  change: (slot: LoadedSlot) => LoadedSlot,
): Edit {
  return (slots) => {
    const target = slots.filter(isLoaded).find((slot) => slot.record.id === id);
    if (!target) {
      throw unknownKeyring();
    }
    return slots.map((slot) => (slot === target ? change(target) : slot));
  };
}

export function removeKeyring(id: string): Edit {
  return (slots) => {
    const rest = slots.filter((slot) => slot.record.id !== id);
    if (rest.length === slots.length) {
      throw unknownKeyring();
    }
    return rest;
  };
}

export function renameKeyring(id: string, name: string): Edit {
  return editLoaded(id, (slot) => ({
    ...slot,
    record: { ...slot.record, name },
  }));
}

export function renameAccount(id: string, address: string, name: string): Edit {
  return editLoaded(id, (slot) => {
    if (!slot.accounts.has(address)) {
      throw unknownAccount(address);
    }
    const accountNames = new Map(slot.record.accountNames).set(address, name);
    return { ...slot, record: { ...slot.record, accountNames } };
  });
}
