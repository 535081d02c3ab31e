import type { Json } from '@metamask/utils';

import { isList, isRecord } from './input.js';

/**
 * Makes a deep copy, as JSON would carry it. It throws on a promise, a Map or the
 * like, which JSON would turn into `{}` and so lose the keys inside.
 */
export function copyJson(value: unknown): Json {
  switch (typeof value) {
    case 'string':
    case 'number':
    case 'boolean':
      return value;
    default:
  }
  if (value === null) {
    return null;
  }
  if (isList(value)) {
    return value.map((item) => copyJson(item ?? null));
  }
  if (isRecord(value) && hasToJson(value)) {
    return copyJson(value.toJSON());
  }
  if (!isRecord(value) || !isPlainOrBytes(value)) {
    throw new TypeError('The value is not JSON.');
  }
  const copy: Record<string, Json> = {};
  for (const key of Object.keys(value)) {
    if (value[key] !== undefined) {
      setOwn(copy, key, copyJson(value[key]));
    }
  }
  return copy;
}

function hasToJson(value: object): value is { toJSON(): unknown } {
  return 'toJSON' in value && typeof value.toJSON === 'function';
}

function isPlainOrBytes(value: object): boolean {
  const tag = Object.prototype.toString.call(value);
  return tag === '[object Object]' || tag === '[object Uint8Array]';
}

// Assigning `__proto__` would change the prototype, and under SES assigning any
// inherited name throws.
function setOwn(target: Record<string, Json>, key: string, value: Json): void {
  if (key in target) {
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
  } else {
    target[key] = value;
  }
}
