// The plaintext of a vault: a list with one record for each keyring.
import { isJsonObject } from '@keyward/keyring-api/internal';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Json } from '@metamask/utils';

import { vaultDamaged } from './errors.js';

const ID_BYTES = 16;

type JsonObject = Record<string, Json>;

/** One element of the vault's plaintext, with its metadata read. */
export type VaultRecord = Readonly<{
  /** This is empty if the element is not a record at all. */
  type: string;
  id: string;
  name: string;
  accountNames: ReadonlyMap<string, string>;
  /** Whether another wallet wrote it last, so that its keyring should write it anew. */
  wasSavedElsewhere: boolean;
  data: Json;
  cache: Json | undefined;
  /** The element as it was read. Keys that Keyward does not know are saved from here. */
  original: Json;
}>;

export function newRecord(type: string, name: string): VaultRecord {
  return readRecord(
    { type, metadata: { name } },
    bytesToHex(randomBytes(ID_BYTES)),
  );
}

/** Reads the records of a decrypted vault, and gives each an id of its own. */
export function readRecords(
  elements: unknown,
  isFromMetaMask: boolean,
): VaultRecord[] {
  if (!isJsonList(elements)) {
    throw vaultDamaged('it decrypts, but not to a list of keyrings');
  }
  const ids = new Set<string>();
  const records = elements.map((element) => {
    const stored = metadataOf(element).id;
    let id = typeof stored === 'string' ? stored : '';
    if (id === '' || ids.has(id)) {
      id = idFromContent(element);
    }
    if (ids.has(id)) {
      id = `${id}-${ids.size}`;
    }
    ids.add(id);
    const wasSavedElsewhere =
      isFromMetaMask || positionOf(element) === undefined;
    return { ...readRecord(element, id), wasSavedElsewhere };
  });
  return isFromMetaMask ? inSavedOrder(records) : records;
}

/** Names go in `metadata`, which MetaMask keeps. `cache` goes where MetaMask drops it, so it never goes stale. */
export function writeRecord(record: VaultRecord, position: number): Json {
  const { type, id, name, accountNames, data, cache, original } = record;
  const written: JsonObject = {
    ...objectOf(original),
    type,
    data,
    metadata: {
      ...metadataOf(original),
      id,
      name,
      position,
      accountNames: Object.fromEntries(accountNames),
    },
  };
  if (cache === undefined) {
    delete written.cache;
  } else {
    written.cache = cache;
  }
  return written;
}

/** Drops the copy of the secrets that `original` holds, once `data` supersedes it. */
export function withContent(
  record: VaultRecord,
  content: Pick<VaultRecord, 'data' | 'cache'>,
): VaultRecord {
  return {
    ...record,
    data: content.data,
    cache: content.cache,
    original: { ...objectOf(record.original), data: null, cache: null },
  };
}

function readRecord(original: Json, id: string): VaultRecord {
  const { type, data = null, cache } = objectOf(original);
  const { name, accountNames } = metadataOf(original);
  return {
    type: typeof type === 'string' ? type : '',
    id,
    name: typeof name === 'string' ? name : '',
    accountNames: new Map(
      Object.entries(objectOf(accountNames)).filter(
        (entry): entry is [string, string] => typeof entry[1] === 'string',
      ),
    ),
    wasSavedElsewhere: false,
    data,
    cache,
    original,
  };
}

// An old record has no id, and the store may refuse to take one. This one comes
// out the same at every unlock, and is a one-way hash, so it reveals nothing.
function idFromContent(element: Json): string {
  let content = '';
  try {
    content = JSON.stringify(element);
  } catch {
    // JSON.parse takes deeper nesting than JSON.stringify does, and such a record must not stop an unlock.
  }
  const digest = sha256(utf8ToBytes(`keyward id ${content}`));
  return bytesToHex(digest.subarray(0, ID_BYTES));
}

// MetaMask moves the records that it cannot load to the end, which would change the primary keyring.
function inSavedOrder(records: VaultRecord[]): VaultRecord[] {
  const rank = ({ original }: VaultRecord): number =>
    positionOf(original) ?? Number.MAX_SAFE_INTEGER;
  return records.sort((a, b) => rank(a) - rank(b));
}

/** Where in the list Keyward last saved this element, if it ever has. */
function positionOf(element: Json): number | undefined {
  const { position } = metadataOf(element);
  return typeof position === 'number' ? position : undefined;
}

// What an encryptor decrypts has been through JSON.parse.
function isJsonList(value: unknown): value is Json[] {
  return Array.isArray(value);
}

function metadataOf(element: Json): JsonObject {
  return objectOf(objectOf(element).metadata);
}

function objectOf(value: Json | undefined): JsonObject {
  return isJsonObject(value) ? value : {};
}
