import { invalidInput, isList, isRecord } from '@keyward/keyring-api/internal';
import { masterNodeOf } from '@keyward/keyring-hardware/internal';
import type { HDKey } from '@scure/bip32';
import { mnemonicToSeedSync } from '@scure/bip39';

import type { Cell } from './cell.js';
import { memberOf } from './classic.js';
import { toPlaces } from './phrase-bytes.js';

/** Adds what apps read from MetaMask's HD keyring. Each secret is a copy, made when it is read. */
export function addHdMembers(members: object, cell: Cell): void {
  const field = (name: string): unknown => memberOf(cell.serialize(), name);
  const phrase = (): string => toText(field('mnemonic') ?? field('phrase'));
  const hdPath = (): string | undefined =>
    /^(.*)\/\*$/u.exec(String(memberOf(cell.inner, 'pathTemplate')))?.[1];

  let cached: Uint8Array | undefined;
  const seed = (): Uint8Array => {
    cell.lifetime.check();
    if (!cached) {
      const made = mnemonicToSeedSync(phrase(), toText(field('passphrase')));
      cell.onDestroy(() => made.fill(0));
      cached = made;
    }
    return cached.slice();
  };

  const getters = {
    mnemonic: () => toPlaces(phrase()),
    seed,
    hdPath,
    hdWallet: () => masterNodeOf(seed()),
    root: (): HDKey | undefined => {
      const path = hdPath();
      return path ? masterNodeOf(seed()).derive(path) : undefined;
    },
  };
  // Not enumerable, so that logging or copying the keyring reveals nothing.
  for (const [name, get] of Object.entries(getters)) {
    Object.defineProperty(members, name, { get, configurable: true });
  }

  const refuse = async (): Promise<never> => {
    throw invalidInput(
      'This keyring has its recovery phrase already. Add another keyring instead.',
    );
  };
  Object.assign(members, {
    deserialize: refuse,
    generateRandomMnemonic: refuse,
    async serialize(): Promise<unknown> {
      await cell.flush();
      const record = cell.serialize();
      const isClassic =
        isRecord(record) &&
        !isList(record) &&
        record.mnemonic !== undefined &&
        record.numberOfAccounts === cell.getAccounts().length;
      // Only the whole record says which accounts were removed, or has the passphrase.
      return isClassic
        ? {
            mnemonic: record.mnemonic,
            numberOfAccounts: record.numberOfAccounts,
            hdPath: record.hdPath,
          }
        : record;
    },
  });
}

// Not `decodeText`, which drops a byte-order mark that a passphrase may begin with.
function toText(bytes: unknown): string {
  const escapes = (isList(bytes) ? bytes : []).map(
    (byte) => `%${Number(byte).toString(16).padStart(2, '0')}`,
  );
  return decodeURIComponent(escapes.join(''));
}
