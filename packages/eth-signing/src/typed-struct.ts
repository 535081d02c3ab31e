import {
  invalidInput,
  isList,
  isRecord,
  own,
} from '@keyward/keyring-api/internal';
import { TypedDataUtils } from '@metamask/eth-sig-util/sign-typed-data';
import type { Json } from '@metamask/utils';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { fromHex, toWord } from './bytes.js';
import {
  limitExceeded,
  MAX_DEPTH,
  MAX_REQUEST_BYTES,
  tooDeep,
} from './limits.js';
import type { TypedDataRequest } from './parsed-request.js';
import { memberPath } from './typed-schema.js';
import type { Schema } from './typed-schema.js';
import { readAtom, splitArrayType } from './typed-values.js';
import type { Atom } from './typed-values.js';

const WORD = 32;

/** A checked value. Building and hashing it wait until every limit is passed. */
type Checked<Value = Json> = { json: () => Value; word: () => Uint8Array };

const NO_STRUCT: Checked = {
  json: () => null,
  word: () => new Uint8Array(WORD),
};

/**
 * EIP-712's `hashStruct`, from the same values that are shown. eth-sig-util's
 * hashes a type anew for each struct, so a small request could take hours.
 */
export class StructReader {
  readonly #schema: Schema;

  readonly #version: TypedDataRequest['version'];

  readonly #typeHashes = new Map<string, () => Uint8Array>();

  #encodedBytes = 0;

  constructor(schema: Schema, version: TypedDataRequest['version']) {
    this.#schema = schema;
    this.#version = version;
  }

  read(
    type: string,
    value: unknown,
    path: string,
    depth = 1,
  ): Checked<Record<string, Json>> {
    if (!isRecord(value)) {
      throw invalidInput(`\`${path}\` must be an object.`);
    }
    this.#enter(depth);
    const entries: [string, () => Json][] = [];
    const words = [this.#typeHash(type)];
    for (const field of this.#schema.get(type) ?? []) {
      this.#spend(WORD);
      const member = own(value, field.name);
      // Version 3 leaves a missing field out of the hash.
      if (member !== undefined || this.#version === 'V4') {
        const at = memberPath(path, field.name);
        const { json, word } = this.#member(field.type, member, at, depth + 1);
        entries.push([field.name, json]);
        words.push(word);
      }
    }
    return {
      json: () =>
        Object.fromEntries(entries.map(([name, json]) => [name, json()])),
      word: () => hashWords(words),
    };
  }

  #member(type: string, value: unknown, path: string, depth: number): Checked {
    if (this.#schema.has(type)) {
      // Version 4 hashes a missing struct as zero, which ends a recursive type.
      return this.#version === 'V4' && (value === undefined || value === null)
        ? NO_STRUCT
        : this.read(type, value, path, depth);
    }
    const array = splitArrayType(type);
    if (!array) {
      const atom = readAtom(type, value, path);
      return { json: () => atom, word: () => encodeAtom(type, atom) };
    }
    if (this.#version === 'V3') {
      throw invalidInput(
        `\`${path}\` is an array, which version 3 cannot hash. Use eth_signTypedData_v4.`,
      );
    }
    const list = readArray(value, array.length, path);
    this.#enter(depth);
    this.#spend(list.length * WORD);
    const items = Array.from(list, (item, index) =>
      this.#member(array.itemType, item, `${path}[${index}]`, depth + 1),
    );
    return {
      json: () => items.map(({ json }) => json()),
      word: () => hashWords(items.map(({ word }) => word)),
    };
  }

  #typeHash(type: string): () => Uint8Array {
    let word = this.#typeHashes.get(type);
    if (!word) {
      const types = Object.fromEntries(this.#schema);
      // The library looks types up by name, and must not find `constructor`.
      Object.setPrototypeOf(types, null);
      const encoded = TypedDataUtils.encodeType(type, types);
      this.#spend(encoded.length);
      let hash: Uint8Array | undefined;
      word = (): Uint8Array => (hash ??= keccak_256(utf8ToBytes(encoded)));
      this.#typeHashes.set(type, word);
    }
    return word;
  }

  #enter(depth: number): void {
    if (depth > MAX_DEPTH) {
      throw tooDeep();
    }
    this.#spend(WORD);
  }

  /** Types can make a few bytes of JSON stand for any amount of hashing. */
  #spend(bytes: number): void {
    this.#encodedBytes += bytes;
    if (this.#encodedBytes > MAX_REQUEST_BYTES) {
      throw limitExceeded(
        'The typed data is over 16 MiB once encoded. Use fewer values or smaller types.',
      );
    }
  }
}

export function readArray(
  value: unknown,
  length: number | undefined,
  path: string,
): unknown[] {
  if (!isList(value) || (length !== undefined && value.length !== length)) {
    const size = length === undefined ? '' : ` of ${length} items`;
    throw invalidInput(`\`${path}\` must be an array${size}.`);
  }
  return value;
}

function hashWords(words: (() => Uint8Array)[]): Uint8Array {
  const encoded = new Uint8Array(words.length * WORD);
  for (const [index, word] of words.entries()) {
    encoded.set(word(), index * WORD);
  }
  return keccak_256(encoded);
}

function encodeAtom(type: string, atom: Atom): Uint8Array {
  if (type === 'string') {
    return keccak_256(utf8ToBytes(String(atom)));
  }
  if (type === 'bytes') {
    return keccak_256(fromHex(String(atom)));
  }
  return type.startsWith('bytes')
    ? fromHex(String(atom).padEnd(2 + 2 * WORD, '0'))
    : toWord(BigInt(atom));
}
