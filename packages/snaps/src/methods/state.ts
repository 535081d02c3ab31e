import { isJsonObject, own } from '@keyward/keyring-api/internal';
import {
  array,
  boolean,
  enums,
  object,
  optional,
  string,
  union,
} from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { invalidParams } from '../errors.js';
import { whenUnlocked } from '../host.js';
import type { Asker } from '../host.js';
import { json, jsonObject, parse } from '../parse.js';
import type { JsonObject } from '../parse.js';
import { manageState as permission } from '../permissions/plain.js';
import type { Place } from '../state-store.js';
import { defineMethod } from './method.js';

const MAX_KEY_DEPTH = 64;

const encrypted = optional(boolean());

type Choice = { encrypted?: boolean };

export const manageState = defineMethod({
  names: ['snap_manageState'],
  permissions: [permission],
  params: object({
    operation: enums(['get', 'update', 'clear']),
    newState: optional(json),
    encrypted,
  }),
  async run(params, asker) {
    const { states } = asker.host;
    if (params.operation === 'get') {
      return states.read(await opened(asker, params));
    }
    if (params.operation === 'clear') {
      await states.clear(placeOf(asker, params));
    } else {
      const state = parse(params.newState, jsonObject, '`newState`');
      await states.update(await opened(asker, params), () => state);
    }
    return null;
  },
});

export const getState = defineMethod({
  names: ['snap_getState'],
  permissions: [permission],
  params: object({
    key: optional(union([string(), array(string())])),
    encrypted,
  }),
  async run(params, asker) {
    const { key } = params;
    const state = await asker.host.states.read(await opened(asker, params));
    return Array.isArray(key)
      ? Object.fromEntries(key.map((at) => [at, valueAt(state, readKey(at))]))
      : valueAt(state, readKey(key));
  },
});

export const setState = defineMethod({
  names: ['snap_setState'],
  permissions: [permission],
  params: object({ key: optional(string()), value: json, encrypted }),
  async run(params, asker) {
    const path = readKey(params.key);
    await asker.host.states.update(await opened(asker, params), (state) =>
      parse(withValue(state, path, params.value), jsonObject, '`value`'),
    );
    return null;
  },
});

export const clearState = defineMethod({
  names: ['snap_clearState'],
  permissions: [permission],
  params: object({ encrypted }),
  async run(params, asker) {
    await asker.host.states.clear(placeOf(asker, params));
    return null;
  },
});

function placeOf({ snap, signal }: Asker, choice: Choice): Place {
  return { snapId: snap.id, encrypted: choice.encrypted ?? true, signal };
}

async function opened(asker: Asker, choice: Choice): Promise<Place> {
  const place = placeOf(asker, choice);
  if (place.encrypted) {
    await whenUnlocked(asker);
    asker.instance.holdsSecrets = true;
  }
  return place;
}

function readKey(key: string | undefined): string[] {
  const path = key?.split('.') ?? [];
  if (path.includes('') || path.length > MAX_KEY_DEPTH) {
    throw invalidParams(
      '`key` must be up to 64 names with dots between them, such as a.b.',
    );
  }
  return path;
}

function valueAt(state: Json, path: string[]): Json {
  return path.reduce<Json>(
    (value, key) => (isJsonObject(value) ? (own(value, key) ?? null) : null),
    state,
  );
}

/** A computed key makes an own field, even `__proto__`. */
function withValue(state: Json, [key, ...rest]: string[], value: Json): Json {
  if (key === undefined) {
    return value;
  }
  if (state !== null && !isJsonObject(state)) {
    throw invalidParams(
      '`key` leads through a value that is not an object. Set that value first.',
    );
  }
  const fields: JsonObject = state ?? {};
  return { ...fields, [key]: withValue(own(fields, key) ?? null, rest, value) };
}
