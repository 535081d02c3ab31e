import {
  assertAccountLimit,
  isIndex,
  isList,
  isLowerCaseAddress,
  isRecord,
  MAX_ACCOUNTS,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import type { Slot } from './account-list.js';
import { damaged } from './damaged.js';
import type { PathLayout } from './path-layout.js';
import {
  DEFAULT_HD_PATH,
  parentPathOf,
  parseParentPath,
  parseTemplate,
} from './path-layout.js';
import {
  assertCertain,
  assertWhole,
  decodeStoredPhrase,
  isWrittenIn,
  readStoredBytes,
} from './stored-phrase.js';
import type { Source } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

type Fields = Record<string, Json>;

/** What a record holds beside its source and accounts. */
export type Annex = {
  readonly isEnglish: boolean;
  /** Fields of other writers, which go back as they came. */
  readonly foreign: Fields;
};

export type Listing = {
  readonly slots: readonly Slot[];
  /** The last account, or one that was, to check the source against. */
  readonly witness: Slot;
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

/** MetaMask derives and shows every index below the highest, held or not. */
const MAX_SKIPPED_INDEXES = 500;

export function writeRecord(
  { phrase, passphrase, layout }: Source,
  { slots, witness }: Listing,
  { isEnglish, foreign }: Annex,
): Json {
  const span = (slots.at(-1)?.index ?? -1) + 1;
  const hdPath = parentPathOf(layout);
  const suitsMetaMask =
    hdPath !== undefined &&
    isEnglish &&
    passphrase.length === 0 &&
    span <= Math.min(slots.length + MAX_SKIPPED_INDEXES, MAX_ACCOUNTS);
  // MetaMask sets a record aside whole if it counts accounts but has no `mnemonic`.
  const source: Fields = suitsMetaMask
    ? { mnemonic: Array.from(phrase), numberOfAccounts: span, hdPath }
    : {
        phrase: Array.from(phrase),
        passphrase: Array.from(passphrase),
        numberOfAccounts: Math.max(span, 1),
        pathTemplate: layout.template,
      };
  return {
    ...foreign,
    ...source,
    indexes: slots.map(({ index }) => index),
    addresses: slots.map(({ address }) => address),
    ...(slots.length === 0 && {
      witness: { index: witness.index, address: witness.address },
    }),
  };
}

/** A record of MetaMask's lists no accounts; it gives their number. */
export function readRecord(
  data: Json,
  languages: Languages,
): { source: Source; annex: Annex; accounts: Listing | number } {
  if (!isRecord(data) || isList(data)) {
    throw damaged('its record is not an object');
  }
  const isSetAside = data.mnemonic === undefined;
  if (isSetAside && data.phrase === undefined) {
    throw damaged('its record holds no recovery phrase');
  }
  const rivals = isSetAside
    ? [data.hdPath]
    : [data.phrase, data.passphrase, data.pathTemplate];
  if (rivals.some((field) => field !== undefined)) {
    throw damaged(
      'its record mixes two formats, so its accounts are not certain',
    );
  }
  const isListed =
    isSetAside || data.addresses !== undefined || data.indexes !== undefined;
  const accounts = isListed ? readListing(data) : readCount(data);
  const layout = readStoredLayout(data, isSetAside);
  const passphrase = readStoredBytes(
    isSetAside ? data.passphrase : [],
    'passphrase',
  );
  const [english] = languages;
  const phrase = isSetAside
    ? readStoredBytes(data.phrase, 'phrase')
    : decodeStoredPhrase(data.mnemonic, english);
  const isEnglish = isWrittenIn(phrase, english);
  if (isSetAside) {
    assertWhole(phrase);
  } else if (!isEnglish) {
    assertCertain(phrase, languages);
  }
  const foreign = Object.fromEntries(
    Object.entries(data).filter(([field]) => !OWN_FIELDS.includes(field)),
  );
  return {
    source: { phrase, passphrase, layout },
    annex: { isEnglish, foreign },
    accounts,
  };
}

function readStoredLayout(data: Fields, isSetAside: boolean): PathLayout {
  const [field, path, parse] = isSetAside
    ? ['pathTemplate', data.pathTemplate, parseTemplate]
    : ['hdPath', data.hdPath ?? DEFAULT_HD_PATH, parseParentPath];
  const layout = typeof path === 'string' && parse(path);
  if (!layout) {
    throw damaged(`\`${field}\` is not a BIP-32 path`);
  }
  return layout;
}

function readCount(data: Fields): number {
  const count = data.numberOfAccounts ?? 0;
  if (typeof count !== 'number' || !Number.isInteger(count) || count < 0) {
    throw damaged('`numberOfAccounts` is not a whole number');
  }
  assertAccountLimit(count);
  return count;
}

function readListing({ indexes, addresses, witness }: Fields): Listing {
  if (
    !isList(indexes) ||
    !isList(addresses) ||
    indexes.length !== addresses.length
  ) {
    throw damaged('`indexes` and `addresses` are not lists of one length');
  }
  assertAccountLimit(indexes.length);
  let previous = -1;
  const slots = [...indexes].map((index, at) => {
    const slot = readSlot(index, addresses[at]);
    if (slot.index <= previous) {
      throw damaged('`indexes` is out of order');
    }
    previous = slot.index;
    return slot;
  });
  const spare: Record<string, unknown> = isRecord(witness) ? witness : {};
  return {
    slots,
    witness: slots.at(-1) ?? readSlot(spare.index, spare.address),
  };
}

function readSlot(index: unknown, address: unknown): Slot {
  if (!isIndex(index) || !isLowerCaseAddress(address)) {
    throw damaged('the index or the address of an account is malformed');
  }
  return { index, address };
}
