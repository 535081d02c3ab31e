// Where MetaMask's controller asks more of a vault than Keyward's does.
import { KeyringError } from '@keyward/keyring-api';
import { isList, isRecord } from '@keyward/keyring-api/internal';
import { accountsOnlyIn, isLoaded } from '@keyward/keyring-controller/internal';
import type { Seam, VaultEntry } from '@keyward/keyring-controller/internal';

import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail } from './errors.js';

export const METAMASK_RULES = {
  // MetaMask's AccountsController deletes the accounts and names of any keyring
  // that is missing from the state at unlock, so a slow one is worth a long wait.
  loadPatienceMs: 60_000,
  checkPlaintext: assertKeyringRecords,
  checkChange: assertNoSharedAddress,
} satisfies Seam['rules'];

/** MetaMask refuses a vault for one bad record. Here one good record is enough, so that no key is locked away. */
function assertKeyringRecords(plaintext: unknown): void {
  const isKeyringRecord = (record: unknown): boolean =>
    isRecord(record) && Boolean(record.type) && record.data !== undefined;
  if (
    !isList(plaintext) ||
    (plaintext.length > 0 && !plaintext.some(isKeyringRecord))
  ) {
    fail(Message.VaultDataError);
  }
}

/** MetaMask's other controllers take an address for the name of one account. */
function assertNoSharedAddress(
  before: readonly VaultEntry[],
  after: readonly VaultEntry[],
): void {
  const loaded = after.filter(isLoaded);
  for (const { address } of accountsOnlyIn(after, before)) {
    if (loaded.filter(({ accounts }) => accounts.has(address)).length > 1) {
      throw new KeyringError(
        'duplicate',
        'Another keyring holds this account already. Use that keyring.',
      );
    }
  }
}
