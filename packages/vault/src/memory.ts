import { invalidInput } from '@keyward/keyring-api/internal';

import { assertWrite } from './store-checks.js';
import { vaultConflict } from './store.js';
import type { VaultStore } from './store.js';

/** A store that lasts as long as the process, and starts out holding `vault`. */
export function memoryStore(vault?: string): VaultStore {
  if (vault !== undefined && typeof vault !== 'string') {
    throw invalidInput('`vault` must be the text of a vault.');
  }
  let stored = vault;
  return {
    read: async () => stored,
    write: async (next, expected): Promise<void> => {
      assertWrite(next, expected);
      if (stored !== expected) {
        throw vaultConflict();
      }
      stored = next;
    },
  };
}
