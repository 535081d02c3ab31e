import {
  invalidInput,
  isList,
  isRecord,
  own,
} from '@keyward/keyring-api/internal';

import { assertParsable, limitExceeded } from './limits.js';

/** The RLP encoder spreads a list into arguments, and engines bound those. */
const MAX_LIST_ITEMS = 50_000;

/** Whether a dapp's name for something is short and plain enough to repeat in an error. */
export function isPlainName(name: string): boolean {
  return /^[\w$]{1,31}$/u.test(name);
}

/**
 * Reads the fields of a plain object, taking null as absent. Any other field is
 * refused, because a misspelt `value` or `to` would change what is signed.
 *
 * @param tolerated - Read too, but not offered in an error.
 */
export function readFields<Name extends string>(
  value: unknown,
  known: readonly Name[],
  subject: string,
  tolerated: readonly Name[] = [],
): Map<Name, unknown> {
  if (!isRecord(value) || !inheritsNothing(value)) {
    throw invalidInput(`\`${subject}\` must be a plain object.`);
  }
  const fields = new Map<Name, unknown>();
  for (const [key, member] of Object.entries(value)) {
    if (member === undefined || member === null || key === '__proto__') {
      continue;
    }
    const isKey = (candidate: Name): boolean => candidate === key;
    const name = known.find(isKey) ?? tolerated.find(isKey);
    if (name === undefined) {
      const shown = isPlainName(key) ? ` \`${key}\`` : '';
      throw invalidInput(
        `\`${subject}\` has an unknown field${shown}. Use only these: ${known.join(', ')}.`,
      );
    }
    fields.set(name, member);
  }
  return fields;
}

export function readList<Item>(
  value: unknown,
  field: string,
  readItem: (item: unknown, field: string) => Item,
): Item[] {
  if (!isList(value)) {
    throw invalidInput(`\`${field}\` must be an array.`);
  }
  if (value.length > MAX_LIST_ITEMS) {
    throw limitExceeded(`\`${field}\` has over 50,000 items. Send fewer.`);
  }
  return Array.from(value, (item, index) =>
    readItem(item, `${field}[${index}]`),
  );
}

/** Parses text as JSON, and passes anything else through. */
export function readJson(
  value: unknown,
  field: string,
  maxValues: number,
): unknown {
  if (typeof value !== 'string') {
    return value;
  }
  assertParsable(value, maxValues);
  try {
    return JSON.parse(value.trim());
  } catch {
    throw invalidInput(
      `\`${field}\` is text but not valid JSON. Pass the data itself, or its JSON.`,
    );
  }
}

/** Not a comparison with `Object.prototype`, which differs between realms. */
function inheritsNothing(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    !isRecord(prototype) ||
    (Object.getPrototypeOf(prototype) === null &&
      (own(prototype, 'constructor') !== undefined ||
        Object.keys(prototype).length === 0))
  );
}
