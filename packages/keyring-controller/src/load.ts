import type { Keyring } from '@keyward/keyring-api';
import { isKeyringError, pacer } from '@keyward/keyring-api/internal';

import { copyJson } from './copy-json.js';
import { withDeadline } from './deadline.js';
import type { VaultRecord } from './records.js';
import type { Scope } from './scope.js';
import { readAccounts, takeSnapshot, withSnapshot } from './slots.js';
import type { Slot } from './slots.js';

/** How long unlocking waits for keyrings that show no sign of life. */
const PATIENCE_MS = 2_000;

export type LoadedSlots = {
  slots: Slot[];
  /** What becomes of the slots that were still loading. These never reject. */
  stragglers: Promise<Slot>[];
};

/**
 * Builds a keyring for each record. One that fails or stalls is set aside.
 *
 * @param wasSavedElsewhere - Has each keyring write its record anew, in format 1.
 */
export async function loadSlots(
  scope: Scope,
  records: readonly VaultRecord[],
  wasSavedElsewhere: boolean,
): Promise<LoadedSlots> {
  const slots: Slot[] = [];
  const pending = new Set<Promise<Slot>>();
  const pace = pacer();
  let isAlive = false;
  const onProgress = (): void => {
    isAlive = true;
  };

  for (const [index, record] of records.entries()) {
    slots.push({
      record,
      reason: 'The keyring is still loading. It will appear when it is done.',
    });
    const rewrite = wasSavedElsewhere || record.position === undefined;
    const loading = loadSlot(scope, record, rewrite, onProgress);
    pending.add(loading);
    void loading.then((slot) => {
      slots[index] = slot;
      pending.delete(loading);
      onProgress();
    });
    await pace();
    scope.lifetime.check();
  }

  await withDeadline<unknown>(
    scope.lifetime.race(Promise.all(pending)),
    PATIENCE_MS,
    () => undefined,
    () => {
      const wasAlive = isAlive;
      isAlive = false;
      return wasAlive;
    },
  );
  return { slots: [...slots], stragglers: [...pending] };
}

async function loadSlot(
  scope: Scope,
  record: VaultRecord,
  rewrite: boolean,
  onProgress: () => void,
): Promise<Slot> {
  let keyring: Keyring | undefined;
  try {
    keyring = scope.build(record.type);
    // Copies, so that a keyring that alters its input and then fails loses nothing.
    await keyring.deserialize(copyJson(record.data), {
      cache: record.cache === undefined ? undefined : copyJson(record.cache),
      onProgress,
    });
    const slot = { record, keyring, accounts: readAccounts(keyring) };
    return rewrite ? withSnapshot(slot, takeSnapshot(keyring)) : slot;
  } catch (error) {
    if (keyring) {
      scope.release(keyring);
    }
    // Another kind of error may quote the record, and the reason goes into state.
    const reason = isKeyringError(error)
      ? error.message
      : 'The keyring failed to load its record. Update the app, or restore this keyring from its backup.';
    return { record, reason };
  }
}
