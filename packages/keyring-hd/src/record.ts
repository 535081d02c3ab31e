import {
  assertAccountLimit,
  isIndex,
  isList,
  isLowerCaseAddress,
  isRecord,
  MAX_ACCOUNTS,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import type { IndexedAddress } from './account-list.js';
import { damagedRecord } from './damaged.js';
import type { PathLayout } from './path-layout.js';
import {
  DEFAULT_HD_PATH,
  parentPathOf,
  parseParentPath,
  parseTemplate,
} from './path-layout.js';
import {
  assertUnambiguous,
  assertWordCount,
  decodeStoredPhrase,
  isWrittenIn,
  readStoredBytes,
} from './stored-phrase.js';
import type { KeySource } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

type Fields = Record<string, Json>;

/** What is needed to write a record, apart from its secrets, path and accounts. */
export type RecordExtras = {
  readonly isEnglish: boolean;
  /**
   * Fields that another wallet or a later version wrote. They are saved again
   * unchanged.
   */
  readonly unknownFields: Fields;
};

export type StoredAccounts = {
  readonly entries: readonly IndexedAddress[];
  /**
   * An address that the phrase must give before any new one is derived. It is
   * the last account's, and a keyring with no accounts still keeps one.
   */
  readonly witness: IndexedAddress;
};

const OWN_FIELDS = [
  'mnemonic',
  'numberOfAccounts',
  'hdPath',
  'phrase',
  'passphrase',
  'pathTemplate',
  'indexes',
  'addresses',
  'witness',
];

/**
 * MetaMask derives and shows every index below the highest, including the ones
 * that this keyring skipped. Past this many, the record is written in the
 * Keyward-only format.
 */
const MAX_SKIPPED_INDEXES = 500;

export function writeRecord(
  { phrase, passphrase, layout }: KeySource,
  { entries, witness }: StoredAccounts,
  { isEnglish, unknownFields }: RecordExtras,
): Json {
  const indexCount = (entries.at(-1)?.index ?? -1) + 1;
  const hdPath = parentPathOf(layout);
  const isMetaMaskCompatible =
    hdPath !== undefined &&
    isEnglish &&
    passphrase.length === 0 &&
    indexCount <= Math.min(entries.length + MAX_SKIPPED_INDEXES, MAX_ACCOUNTS);
  // There are two formats. MetaMask's is used if MetaMask would derive the same
  // accounts from it. The Keyward-only format counts accounts but has no
  // `mnemonic`, which makes MetaMask keep the record untouched and not load it.
  const source: Fields = isMetaMaskCompatible
    ? { mnemonic: Array.from(phrase), numberOfAccounts: indexCount, hdPath }
    : {
        phrase: Array.from(phrase),
        passphrase: Array.from(passphrase),
        numberOfAccounts: Math.max(indexCount, 1),
        pathTemplate: layout.template,
      };
  return {
    ...unknownFields,
    ...source,
    indexes: entries.map(({ index }) => index),
    addresses: entries.map(({ address }) => address),
    ...(entries.length === 0 && {
      witness: { index: witness.index, address: witness.address },
    }),
  };
}

/**
 * Reads a record in either format. One that MetaMask wrote lists no addresses, so
 * `accounts` is then only the number of accounts to derive.
 */
export function readRecord(
  data: Json,
  languages: Languages,
): {
  source: KeySource;
  extras: RecordExtras;
  accounts: StoredAccounts | number;
} {
  if (!isRecord(data) || isList(data)) {
    throw damagedRecord('its record is not an object');
  }
  const isKeywardOnly = data.mnemonic === undefined;
  if (isKeywardOnly && data.phrase === undefined) {
    throw damagedRecord('its record holds no recovery phrase');
  }
  const otherFormatFields = isKeywardOnly
    ? [data.hdPath]
    : [data.phrase, data.passphrase, data.pathTemplate];
  if (otherFormatFields.some((field) => field !== undefined)) {
    throw damagedRecord(
      'its record mixes two formats, so its accounts are not certain',
    );
  }
  const listsAddresses =
    isKeywardOnly || data.addresses !== undefined || data.indexes !== undefined;
  const accounts = listsAddresses
    ? readStoredAccounts(data)
    : readAccountCount(data);
  const layout = readStoredLayout(data, isKeywardOnly);
  const passphrase = readStoredBytes(
    isKeywardOnly ? data.passphrase : [],
    'passphrase',
  );
  const [english] = languages;
  const phrase = isKeywardOnly
    ? readStoredBytes(data.phrase, 'phrase')
    : decodeStoredPhrase(data.mnemonic, english);
  const isEnglish = isWrittenIn(phrase, english);
  if (isKeywardOnly) {
    assertWordCount(phrase);
  } else if (!isEnglish) {
    assertUnambiguous(phrase, languages);
  }
  const unknownFields = Object.fromEntries(
    Object.entries(data).filter(([field]) => !OWN_FIELDS.includes(field)),
  );
  return {
    source: { phrase, passphrase, layout },
    extras: { isEnglish, unknownFields },
    accounts,
  };
}

function readStoredLayout(data: Fields, isKeywardOnly: boolean): PathLayout {
  const [field, path, parse] = isKeywardOnly
    ? ['pathTemplate', data.pathTemplate, parseTemplate]
    : ['hdPath', data.hdPath ?? DEFAULT_HD_PATH, parseParentPath];
  const layout = typeof path === 'string' && parse(path);
  if (!layout) {
    throw damagedRecord(`\`${field}\` is not a BIP-32 path`);
  }
  return layout;
}

function readAccountCount(data: Fields): number {
  const count = data.numberOfAccounts ?? 0;
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 0) {
    throw damagedRecord('`numberOfAccounts` is not a whole number');
  }
  assertAccountLimit(count);
  return count;
}

function readStoredAccounts({
  indexes,
  addresses,
  witness,
}: Fields): StoredAccounts {
  if (
    !isList(indexes) ||
    !isList(addresses) ||
    indexes.length !== addresses.length
  ) {
    throw damagedRecord(
      '`indexes` and `addresses` are not lists of one length',
    );
  }
  assertAccountLimit(indexes.length);
  let previous = -1;
  const entries = [...indexes].map((index, position) => {
    const entry = readIndexedAddress(index, addresses[position]);
    if (entry.index <= previous) {
      throw damagedRecord('`indexes` is out of order');
    }
    previous = entry.index;
    return entry;
  });
  const storedWitness: Record<string, unknown> = isRecord(witness)
    ? witness
    : {};
  return {
    entries,
    witness:
      entries.at(-1) ??
      readIndexedAddress(storedWitness.index, storedWitness.address),
  };
}

function readIndexedAddress(index: unknown, address: unknown): IndexedAddress {
  if (!isIndex(index) || !isLowerCaseAddress(address)) {
    throw damagedRecord('the index or the address of an account is malformed');
  }
  return { index, address };
}
