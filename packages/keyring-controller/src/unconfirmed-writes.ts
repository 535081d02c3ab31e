import { listAccounts } from './account-index.js';
import type { VaultEntry } from './entries.js';

type Change = { changesPassword: boolean; entries: readonly VaultEntry[] };

/**
 * The writes that have failed since the last one that was confirmed. One that timed
 * out, or could not be read back, may have landed after all. No secret is kept here.
 */
export class UnconfirmedWrites {
  readonly #writes: {
    vault: string;
    changesPassword: boolean;
    /** The accounts that this write would add to the saved vault. */
    added: string[];
  }[] = [];

  add(vault: string, change: Change, saved: readonly VaultEntry[]): void {
    const known = accountsOf(saved);
    const added = [...accountsOf(change.entries)].filter(
      (account) => !known.has(account),
    );
    this.#writes.push({
      vault,
      changesPassword: change.changesPassword,
      added,
    });
  }

  clear(): void {
    this.#writes.length = 0;
  }

  /**
   * Lists the vaults that `next` may overwrite if they turn out to have landed.
   * Another window may have used one since, so the old password must not come back
   * and no new account may vanish. Repeating the same change is allowed.
   */
  replaceableBy(next: Change): string[] {
    if (this.#writes.length === 0) {
      return [];
    }
    const kept = accountsOf(next.entries);
    return this.#writes
      .filter(({ changesPassword }) => !changesPassword || next.changesPassword)
      .filter(({ added }) => added.every((account) => kept.has(account)))
      .map(({ vault }) => vault);
  }
}

// The keyring's id is left out, because a repeated `addKeyring` gets a new one.
function accountsOf(entries: readonly VaultEntry[]): Set<string> {
  return new Set(
    listAccounts(entries).map(
      ({ keyring, address }) => `${keyring.type} ${address}`,
    ),
  );
}
