import { KeyringType } from '@keyward/keyring-api';
import { isBytes } from '@keyward/keyring-api/internal';

import { AdaptedKeyring } from './adapted-keyring.js';
import type { Cell } from './cell.js';
import { viewOf } from './classic-view.js';
import { memberOf } from './classic.js';
import { assertOwnPhrase } from './creation.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail } from './errors.js';
import type { Keyrings } from './keyrings.js';

export function exportPhrase(keyrings: Keyrings, id?: string): Uint8Array {
  return phraseOf(find(keyrings, id) ?? fail('Keyring not found'));
}

/** Gives the phrase once it is shown to lead to the keyring's accounts. */
export async function verifyPhrase(
  keyrings: Keyrings,
  id?: string,
): Promise<Uint8Array> {
  const cell = find(keyrings, id) ?? fail(Message.KeyringNotFound);
  if (cell.type !== KeyringType.Hd) {
    fail(Message.UnsupportedVerifySeedPhrase);
  }
  if (cell.getAccounts().length === 0) {
    fail('Cannot verify an empty keyring.');
  }
  if (cell.inner instanceof AdaptedKeyring) {
    await cell.inner.verify();
  } else {
    await assertOwnPhrase(cell.inner);
  }
  return phraseOf(cell);
}

function find(keyrings: Keyrings, id: string | undefined): Cell | undefined {
  return (id ? keyrings.select({ id }) : keyrings.at(0))?.cell;
}

function phraseOf(cell: Cell): Uint8Array {
  const mnemonic = memberOf(viewOf(cell), 'mnemonic');
  // A copy, or an app that wipes it would wipe a classic keyring's phrase.
  return isBytes(mnemonic)
    ? Uint8Array.from(mnemonic)
    : fail("Can't get mnemonic bytes from keyring");
}
