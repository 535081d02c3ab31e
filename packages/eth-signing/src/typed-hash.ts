import { own } from '@keyward/keyring-api/internal';
import { TypedDataUtils } from '@metamask/eth-sig-util/sign-typed-data';
import type { Json } from '@metamask/utils';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { fromHex, toWord } from './bytes.js';
import type { Schema } from './typed-schema.js';
import type { Atom } from './typed-values.js';

export const WORD = 32;

/** EIP-712's `encodeType`. */
export function encodeType(schema: Schema, type: string): string {
  const types = Object.fromEntries(schema);
  // The library looks types up by name, and must not find `constructor`.
  Object.setPrototypeOf(types, null);
  return TypedDataUtils.encodeType(type, types);
}

/**
 * EIP-712's `hashStruct`, for what `StructReader` returns, which is also what is
 * shown. eth-sig-util's hashes a type anew for each struct, so a small request
 * could take hours.
 */
export function structHasher(
  schema: Schema,
): (type: string, struct: Record<string, Json>) => Uint8Array {
  const typeHashes = new Map<string, Uint8Array>();

  const hashStruct = (
    type: string,
    struct: Record<string, Json>,
  ): Uint8Array => {
    const typeHash =
      typeHashes.get(type) ?? keccak_256(utf8ToBytes(encodeType(schema, type)));
    typeHashes.set(type, typeHash);
    const hash = keccak_256.create().update(typeHash);
    for (const field of schema.get(type) ?? []) {
      const member = own(struct, field.name);
      if (member !== undefined) {
        hash.update(encodeValue(field.type, member));
      }
    }
    return hash.digest();
  };

  const encodeValue = (type: string, value: Json): Uint8Array => {
    if (value === null) {
      return new Uint8Array(WORD);
    }
    if (Array.isArray(value)) {
      const itemType = type.slice(0, type.lastIndexOf('['));
      const hash = keccak_256.create();
      for (const item of value) {
        hash.update(encodeValue(itemType, item));
      }
      return hash.digest();
    }
    return typeof value === 'object'
      ? hashStruct(type, value)
      : encodeAtom(type, value);
  };

  return hashStruct;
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
