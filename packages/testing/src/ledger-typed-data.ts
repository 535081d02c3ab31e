import type { TypedData, TypedField } from '@keyward/eth-signing/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex, concatBytes } from '@noble/hashes/utils.js';

import {
  ByteReader,
  Status,
  StatusError,
  toBigInt,
  toText,
} from './ledger-wire.js';

// The P2 of a command that defines or fills a struct.
const NAME = 0x00;
const ARRAY_LENGTH = 0x0f;
const FIELD = 0xff;

/** By the low bits of a field's first byte. 0 is a struct. */
const FAMILIES = [
  '',
  'int',
  'uint',
  'address',
  'bool',
  'string',
  'bytes',
  'bytes',
];

type Part = { kind: number; bytes: Uint8Array };

/** Puts EIP-712 data together again from the commands that stream it. */
export class TypedDataStream {
  /** Whether the host sent clear-signing filters. Their signatures are not checked. */
  isFiltered = false;

  readonly #types = new Map<string, TypedField[]>();

  readonly #parts: Part[] = [];

  #fields: TypedField[] | undefined;

  #partial: Uint8Array = new Uint8Array();

  get hasValues(): boolean {
    return this.#parts.length > 0;
  }

  define(kind: number, data: Uint8Array): void {
    if (kind === NAME) {
      this.#fields = [];
      this.#types.set(toText(data), this.#fields);
    } else if (kind === FIELD && this.#fields) {
      this.#fields.push(readField(new ByteReader(data)));
    } else {
      throw new StatusError(Status.BadData);
    }
  }

  fill(kind: number, data: Uint8Array, isPartial: boolean): void {
    const bytes = concatBytes(this.#partial, data);
    this.#partial = isPartial ? bytes : new Uint8Array();
    if (!isPartial) {
      this.#parts.push({ kind, bytes });
    }
  }

  finish(): TypedData {
    const domain = this.#struct(toText(this.#next(NAME).rest));
    const primaryType = toText(this.#next(NAME).rest);
    const message = this.#struct(primaryType);
    if (this.hasValues) {
      throw new StatusError(Status.BadData);
    }
    const types = Object.fromEntries(this.#types);
    return { types, primaryType, domain, message };
  }

  #struct(name: string): Record<string, Json> {
    const fields = this.#types.get(name) ?? [];
    return Object.fromEntries(
      fields.map((field) => [field.name, this.#value(field.type)]),
    );
  }

  #value(type: string): Json {
    if (type.endsWith(']')) {
      const itemType = type.slice(0, type.lastIndexOf('['));
      const length = this.#next(ARRAY_LENGTH).uint();
      return Array.from({ length }, () => this.#value(itemType));
    }
    if (this.#types.has(type)) {
      return this.#struct(type);
    }
    const field = this.#next(FIELD);
    return readAtom(type, field.bytes(field.uint(2)));
  }

  #next(kind: number): ByteReader {
    const part = this.#parts.shift();
    if (part?.kind !== kind) {
      throw new StatusError(Status.BadData);
    }
    return new ByteReader(part.bytes);
  }
}

/** The first byte's top bit marks an array, and the next a type with a size. */
function readField(reader: ByteReader): TypedField {
  const descriptor = reader.uint();
  const family = FAMILIES[descriptor & 0x0f];
  if (family === undefined) {
    throw new StatusError(Status.BadData);
  }
  let type = family || toText(reader.sized());
  if (descriptor & 0x40) {
    type += reader.uint() * (family === 'bytes' ? 1 : 8);
  }
  const levels = descriptor & 0x80 ? reader.uint() : 0;
  for (let level = 0; level < levels; level += 1) {
    type += reader.uint() ? `[${reader.uint()}]` : '[]';
  }
  return { name: toText(reader.sized()), type };
}

function readAtom(type: string, bytes: Uint8Array): Json {
  if (type === 'string') {
    return toText(bytes);
  }
  if (type === 'address' || type.startsWith('bytes')) {
    return `0x${bytesToHex(bytes)}`;
  }
  const number = toBigInt(bytes);
  if (type === 'bool') {
    return number !== 0n;
  }
  return String(
    type.startsWith('int')
      ? BigInt.asIntN(Number(type.slice(3)), number)
      : number,
  );
}
