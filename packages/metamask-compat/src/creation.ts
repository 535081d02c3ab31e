import { KeyringType } from '@keyward/keyring-api';
import type { Keyring } from '@keyward/keyring-api';
import { invalidInput, isList, isRecord } from '@keyward/keyring-api/internal';

import { AdaptedKeyring } from './adapted-keyring.js';
import { invoke, toJson } from './classic.js';
import { toPhraseInput } from './phrase-bytes.js';

/** Sets a keyring up from what MetaMask's `addNewKeyring` takes, which is a record. */
export async function create(keyring: Keyring, data: unknown): Promise<void> {
  if (keyring instanceof AdaptedKeyring) {
    await keyring.init(data);
  } else if (keyring.type === KeyringType.Simple && !isRecord(data)) {
    await keyring.deserialize(toKeyList(data ?? []));
  } else if (isRecord(data) && ('accounts' in data || 'addresses' in data)) {
    await keyring.deserialize(toJson(data));
    // A record's addresses are taken on trust, and the app may have edited this one.
    await assertOwnPhrase(keyring);
  } else if (keyring.type === KeyringType.Hd && isRecord(data)) {
    await keyring.init(toHdOptions(data));
  } else {
    await keyring.init(data ?? undefined);
  }
}

/** Keyward's HD keyring checks its seed against a stored address before it gives it. */
export async function assertOwnPhrase(keyring: Keyring): Promise<void> {
  const seed = await invoke(keyring, 'exportSeed');
  invoke(seed, 'fill', 0);
}

function toHdOptions(data: Record<string, unknown>): object {
  const { mnemonic, numberOfAccounts } = data;
  if (mnemonic !== undefined) {
    return {
      ...data,
      mnemonic: toPhraseInput(mnemonic),
      numberOfAccounts: numberOfAccounts ?? 0,
    };
  }
  // An import whose phrase went missing must not turn into a new wallet.
  if (numberOfAccounts) {
    throw invalidInput(
      '`numberOfAccounts` was given without a `mnemonic`. Give the phrase, or neither.',
    );
  }
  return { ...data, numberOfAccounts: 1 };
}

function toKeyList(data: unknown): string[] {
  if (!isList(data) || !data.every((key) => typeof key === 'string')) {
    throw invalidInput('A simple keyring takes a list of private keys in hex.');
  }
  return data;
}
