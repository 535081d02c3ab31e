import type { Keyring } from '@keyward/keyring-api';
import {
  copyJson,
  Deadline,
  isKeyringError,
  pacer,
} from '@keyward/keyring-api/internal';
import type { VaultRecord } from '@keyward/vault/internal';

import { readAccounts, takeSnapshot, withSnapshot } from './entries.js';
import type { VaultEntry } from './entries.js';
import type { KeyringOwner } from './keyring-owner.js';

const STILL_LOADING =
  'The keyring is still loading. It will appear when it is done.';

export type LoadedEntries = {
  entries: VaultEntry[];
  /** What becomes of the entries that are still loading. These never reject. */
  pendingLoads: Promise<VaultEntry>[];
};

/**
 * Builds a keyring for each record. It waits until all have loaded or failed,
 * or until none has shown any progress for `patienceMs`.
 */
export async function loadEntries(
  owner: KeyringOwner,
  records: readonly VaultRecord[],
  patienceMs: number,
): Promise<LoadedEntries> {
  const entries: VaultEntry[] = [];
  const pendingLoads = new Set<Promise<VaultEntry>>();
  const deadline = new Deadline(patienceMs);
  const pace = pacer();
  for (const [index, record] of records.entries()) {
    entries.push({ record, reason: STILL_LOADING, isLoading: true });
    const loading = loadEntry(owner, record, deadline.restart);
    pendingLoads.add(loading);
    void loading.then((entry) => {
      entries[index] = entry;
      pendingLoads.delete(loading);
      deadline.restart();
    });
    await pace();
    owner.lifetime.check();
  }
  await deadline.race<unknown>(Promise.all(pendingLoads), () => undefined);
  return { entries: [...entries], pendingLoads: [...pendingLoads] };
}

async function loadEntry(
  owner: KeyringOwner,
  record: VaultRecord,
  onProgress: () => void,
): Promise<VaultEntry> {
  let keyring: Keyring | undefined;
  try {
    keyring = owner.build(record.type);
    // The keyring gets copies, so nothing is lost if it alters them and then fails.
    const cache =
      record.cache === undefined ? undefined : copyJson(record.cache);
    // A lock ends this wait. Otherwise a stalled keyring would keep every record in memory.
    await owner.lifetime.race(
      keyring.deserialize(copyJson(record.data), { cache, onProgress }),
    );
    const entry = { record, keyring, accounts: readAccounts(keyring) };
    return record.wasSavedElsewhere
      ? withSnapshot(entry, takeSnapshot(keyring))
      : entry;
  } catch (error) {
    owner.release(keyring);
    // The reason goes into state, and an error that is not ours may quote the record.
    const reason = isKeyringError(error)
      ? error.message
      : 'The keyring failed to load its record. Update the app, or restore this keyring from its backup.';
    return { record, reason };
  }
}
