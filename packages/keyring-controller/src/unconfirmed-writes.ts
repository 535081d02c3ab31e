// A write that timed out, or could not be read back, may have landed after all.
import type { VaultKey } from '@keyward/vault/internal';

import { listAccounts } from './account-index.js';
import type { VaultEntry } from './entries.js';

export type Contents = { key: VaultKey; entries: readonly VaultEntry[] };

/**
 * Whether `next` may overwrite an unconfirmed write that turns out to have landed.
 * Another window may have used it since, so the old password must not come back
 * and no account may vanish. Repeating the same change is always allowed.
 */
export function mayOverwrite(
  unconfirmed: Contents,
  next: Contents,
  saved: Contents,
): boolean {
  const bringsBackOldPassword =
    unconfirmed.key !== saved.key && next.key === saved.key;
  const known = new Set([saved, next].flatMap(accountsOf));
  return (
    !bringsBackOldPassword &&
    accountsOf(unconfirmed).every((account) => known.has(account))
  );
}

// The keyring's id is left out, because a repeated `addKeyring` gets a new one.
function accountsOf({ entries }: Contents): string[] {
  return listAccounts(entries).map(
    ({ keyring, address }) => `${keyring.type} ${address}`,
  );
}
