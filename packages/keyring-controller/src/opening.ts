import type { OpenedVault } from '@keyward/vault/internal';

import { withDeadline } from './deadline.js';
import { noEdit } from './edits.js';
import { loadSlots } from './load.js';
import { readRecords } from './records.js';
import type { Scope } from './scope.js';
import type { Saved, Session } from './session.js';
import type { Slot } from './slots.js';

/** How long unlocking waits for the store to take an upgraded vault. */
const UPGRADE_WAIT_MS = 1_000;

/** A decrypted vault with its keyrings loaded, ready to become a session. */
export type Opening = Pick<OpenedVault, 'upgradeKey'> & {
  saved: Saved;
  stragglers: Promise<Slot>[];
};

export async function prepareOpening(
  scope: Scope,
  vault: string,
  { records, revision, key, upgradeKey }: OpenedVault,
): Promise<Opening> {
  const wasSavedElsewhere = revision === 0;
  const { slots, stragglers } = await loadSlots(
    scope,
    readRecords(records, wasSavedElsewhere),
    wasSavedElsewhere,
  );
  return {
    saved: { vault, revision, key, slots },
    stragglers,
    upgradeKey,
  };
}

/**
 * Saves a vault that is weak or not in format 1. This never rejects, and waits
 * only briefly for the store, as unlocking does not depend on a write.
 */
export async function upgrade(
  session: Session,
  { upgradeKey }: Pick<Opening, 'upgradeKey'>,
  isMissingFromStore: boolean,
): Promise<void> {
  if (!upgradeKey && !isMissingFromStore) {
    return;
  }
  const { lifetime } = session.scope;
  const key = upgradeKey?.();
  const saving = session
    .inTurn(async () => {
      const isSameKey = (await lifetime.race(key)) === session.saved.key;
      if (!isSameKey || session.saved.revision === 0 || isMissingFromStore) {
        await session.write(noEdit, key);
      }
    })
    .catch(() => undefined);
  try {
    await lifetime.race(key);
    await withDeadline(lifetime.race(saving), UPGRADE_WAIT_MS, () => undefined);
  } catch {
    // The vault is open as it was, and the next unlock tries again.
  }
}
