import {
  invalidInput,
  isList,
  isRecord,
  own,
} from '@keyward/keyring-api/internal';
import { typedSignatureHash } from '@metamask/eth-sig-util/sign-typed-data';
import type { Hex, Json } from '@metamask/utils';

import { fromHex } from './bytes.js';
import { readJson, readList } from './fields.js';
import { limitExceeded } from './limits.js';
import { RequestKind } from './parsed-request.js';
import type { TypedDataV1Request, TypedField } from './parsed-request.js';
import { readTypedField } from './typed-schema.js';
import { readArray } from './typed-struct.js';
import { isAtomicType, splitArrayType, STRICT_RULES } from './typed-values.js';
import type { TypedDataRules } from './typed-values.js';

// eth-sig-util copies all that it has encoded for each further value.
const MAX_VALUES = 1024;
const MAX_CHARACTERS = 1024 * 1024;

/** MetaMask's first form of typed data: a list of named values, with no domain. */
export function parseTypedDataV1(
  value: unknown,
  address: Hex,
  rules = STRICT_RULES,
): TypedDataV1Request {
  const data = readJson(value, 'data', rules.maxValues);
  if (!isList(data) || data.length === 0) {
    throw invalidInput(
      '`data` must be a list of one or more { name, type, value }. For EIP-712 data, use eth_signTypedData_v4.',
    );
  }

  const count = data.reduce<number>((sum, item) => sum + countValues(item), 0);
  if (count > MAX_VALUES) {
    throw limitExceeded(
      '`data` has over 1,024 values. Use eth_signTypedData_v4.',
    );
  }
  const fields = readList(data, 'data', (item, path) =>
    readField(item, path, rules),
  );
  if (isTooLong(fields)) {
    throw limitExceeded('`data` is over 1 MiB. Use eth_signTypedData_v4.');
  }
  const digest = fromHex(typedSignatureHash(fields));
  return { kind: RequestKind.TypedDataV1, address, digest, fields };
}

function readField(
  item: unknown,
  path: string,
  { readAtom }: TypedDataRules,
): TypedField & { value: Json } {
  const { name, type } = readTypedField(item, path);
  const array = splitArrayType(type);
  if (!isAtomicType(array?.itemType ?? type)) {
    throw invalidInput(
      `\`${path}.type\` must be a Solidity type or a flat array of one. For more, use eth_signTypedData_v4.`,
    );
  }
  const given = isRecord(item) ? own(item, 'value') : undefined;
  const field = `${path}.value`;
  const value = array
    ? readList(readArray(given, array.length, field), field, (atom, at) =>
        readAtom(array.itemType, atom, at),
      )
    : readAtom(type, given, field);
  return { name, type, value };
}

/** Escapes make JSON up to six times as long, so it is written only if the text alone fits. */
function isTooLong(fields: TypedDataV1Request['fields']): boolean {
  const characters = fields
    .flatMap(({ name, value }) => [name, value].flat())
    .reduce<number>(
      (sum, part) => sum + (typeof part === 'string' ? part.length : 0),
      0,
    );
  return (
    characters > MAX_CHARACTERS ||
    JSON.stringify(fields).length > MAX_CHARACTERS
  );
}

function countValues(item: unknown): number {
  const value = isRecord(item) ? own(item, 'value') : undefined;
  return isList(value) ? Math.max(value.length, 1) : 1;
}
