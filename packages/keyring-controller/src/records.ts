import { isJsonObject } from '@keyward/keyring-api/internal';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Json } from '@metamask/utils';

const ID_BYTES = 16;

type JsonObject = Record<string, Json>;

/** One element of the vault's plaintext, with its metadata read. */
export type VaultRecord = Readonly<{
  /** Empty when the element is not a record at all. */
  type: string;
  id: string;
  name: string;
  accountNames: ReadonlyMap<string, string>;
  /** Where Keyward last saved it; undefined if it never has. */
  position: number | undefined;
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

/**
 * @param wasSavedElsewhere - MetaMask moves the records that it sets aside to
 * the end, which would change the primary keyring, so their order is restored.
 */
export function readRecords(
  elements: Json[],
  wasSavedElsewhere: boolean,
): VaultRecord[] {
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
    return readRecord(element, id);
  });
  return wasSavedElsewhere ? inSavedOrder(records) : records;
}

/** Names go in `metadata`, which MetaMask keeps; `cache` goes where MetaMask drops it. */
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
  const { name, position, accountNames } = metadataOf(original);
  return {
    type: typeof type === 'string' ? type : '',
    id,
    name: typeof name === 'string' ? name : '',
    accountNames: new Map(
      Object.entries(objectOf(accountNames)).filter(
        (entry): entry is [string, string] => typeof entry[1] === 'string',
      ),
    ),
    position: typeof position === 'number' ? position : undefined,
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
    // JSON reads deeper than it writes, and one such record must not stop an unlock.
  }
  const digest = sha256(utf8ToBytes(`keyward id ${content}`));
  return bytesToHex(digest.subarray(0, ID_BYTES));
}

function inSavedOrder(records: VaultRecord[]): VaultRecord[] {
  const rank = ({ position }: VaultRecord): number =>
    position ?? Number.MAX_SAFE_INTEGER;
  return records.sort((a, b) => rank(a) - rank(b));
}

function metadataOf(element: Json): JsonObject {
  return objectOf(objectOf(element).metadata);
}

function objectOf(value: Json | undefined): JsonObject {
  return isJsonObject(value) ? value : {};
}
