import { KeyringError } from '@keyward/keyring-api';
import { isBytes, isList } from '@keyward/keyring-api/internal';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { forEachOutsideStrings } from './json-text.js';

export const MAX_REQUEST_BYTES = 16 * 1024 * 1024;

/** Enough for 16 MiB of encoded typed data, and its types. */
export const MAX_VALUES = 600_000;

export const MAX_DEPTH = 64;

export function limitExceeded(message: string): KeyringError {
  return new KeyringError('limit-exceeded', message);
}

function tooLarge(): KeyringError {
  return limitExceeded('The request is over 16 MiB. Send a smaller one.');
}

export function tooDeep(): KeyringError {
  return limitExceeded(
    'The request is over 64 levels deep, or contains itself. Flatten it.',
  );
}

/**
 * Refuses params whose JSON would be too large, without writing it. An object
 * that occurs many times counts each time, but is not walked each time.
 */
export function assertRequestSize(params: unknown): void {
  const sizes = new Map<object, number>();

  const measure = (value: unknown, depth: number): number => {
    if (typeof value === 'string') {
      return textSize(value) + 2;
    }
    if (typeof value !== 'object' || value === null) {
      return 1;
    }
    if (isBytes(value)) {
      return value.length * 2 + 4;
    }
    // This only stops cycles and spares the stack. Typed data counts its own levels.
    if (depth > 2 * MAX_DEPTH) {
      throw tooDeep();
    }
    const size = sizes.get(value) ?? measureMembers(value, depth + 1);
    // Remembering millions of tiny objects is slower than walking them again.
    if (size > 64) {
      sizes.set(value, size);
    }
    return size;
  };

  const measureMembers = (value: object, depth: number): number => {
    if (isList(value) && value.length * 2 > MAX_REQUEST_BYTES) {
      throw tooLarge();
    }
    let size = 1;
    const lists = isList(value)
      ? [value]
      : [Object.keys(value), Object.values(value)];
    for (const list of lists) {
      for (const member of list) {
        size += measure(member, depth) + 1;
        if (size > MAX_REQUEST_BYTES) {
          throw tooLarge();
        }
      }
    }
    return size;
  };

  measure(params, 0);
}

/** Refuses JSON text that would take too much time or memory to parse. */
export function assertParsable(json: string, maxValues = MAX_VALUES): void {
  assertTextDepth(json);
  assertTextValues(json, maxValues);
}

/** As the depth check above, for JSON text: parsing millions of levels takes seconds. */
function assertTextDepth(json: string): void {
  let depth = 0;
  forEachOutsideStrings(json, (character) => {
    if (character === ']' || character === '}') {
      depth -= 1;
    } else if (character === '[' || character === '{') {
      depth += 1;
      if (depth > 2 * MAX_DEPTH) {
        throw tooDeep();
      }
    }
  });
}

/** Counts the values in JSON text without parsing it. Parsed, each `{}` takes some 60 bytes. */
function assertTextValues(json: string, maxValues: number): void {
  let count = 1;
  let opened = -1;
  forEachOutsideStrings(json, (character, index) => {
    // A container adds one value for its first member, and a comma for each further one.
    if (character === '[' || character === '{') {
      count += 1;
      opened = index;
    } else if (character === ',') {
      count += 1;
    } else if (
      (character === ']' || character === '}') &&
      opened === index - 1
    ) {
      count -= 1;
    }
  });
  if (count > maxValues) {
    throw tooManyValues(maxValues);
  }
}

export function tooManyValues(maxValues: number): KeyringError {
  const limit = String(maxValues).replace(/\B(?=(?:\d{3})+$)/gu, ',');
  return limitExceeded(`The request has over ${limit} values. Send fewer.`);
}

function textSize(text: string): number {
  return text.length <= MAX_REQUEST_BYTES && /[^\0-\x7f]/u.test(text)
    ? utf8ToBytes(text).length
    : text.length;
}
