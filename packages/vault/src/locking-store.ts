import { withLock } from './named-lock.js';
import {
  assertWrite,
  inTime,
  orStoreFailed,
  readStored,
} from './store-checks.js';
import { vaultConflict } from './store.js';
import type { VaultStore } from './store.js';

export const DEFAULT_KEY = 'keyward-vault';

/** One value in a storage that has no compare-and-swap of its own. */
type Cell = {
  /** Opens a sentence in an error. */
  subject: string;
  lockName: string;
  get(): Promise<unknown>;
  set(vault: string): Promise<unknown>;
};

/** Compares and sets under a lock. Reads take none, so no write can hold them up. */
export function lockingStore(cell: Cell): VaultStore {
  const { subject, lockName } = cell;
  const read = async (): Promise<string | undefined> =>
    orStoreFailed(
      `${subject} could not be read. See \`cause\`, then try again.`,
      async () => readStored(await inTime(cell.get(), subject), subject),
    );
  return {
    read,
    write: async (vault, expected): Promise<void> => {
      assertWrite(vault, expected);
      await orStoreFailed(
        `${subject} could not save the vault. Check its free space and see \`cause\`, then try again.`,
        async () =>
          withLock(lockName, async () => {
            if ((await read()) !== expected) {
              throw vaultConflict();
            }
            // No deadline: were the lock freed, this could land on a later save.
            await cell.set(vault);
          }),
      );
    },
  };
}
