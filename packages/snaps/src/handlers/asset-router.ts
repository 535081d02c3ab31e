import { isJsonObject, own } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { snapFailed } from '../errors.js';
import type { Host } from '../host.js';
import { assets } from '../permissions/assets.js';
import type { Handler } from '../runner.js';
import type { Snap } from '../snap.js';
import { askAll, failure } from './ask-all.js';
import type { SnapFailure } from './ask-all.js';

/** In characters, for all cached answers together. */
const CACHE_SIZE = 8 * 2 ** 20;

/** `results` is in the order asked, with null for what no snap knows. */
export type AssetResults<Value> = {
  results: (Value | null)[];
  failures: SnapFailure[];
};

export type AssetQuestion<Item, Value> = {
  names: Handler['names'];
  /** The asset whose chain decides which snaps are asked. */
  assetOf(item: Item): string;
  /** `name` is the handler's, as the snap exports it. */
  args(items: Item[], name: string): Json;
  /** The keys that lead to an item's value in the answer. */
  placeOf(item: Item, name: string): [string, ...string[]];
  read(value: Json, subject: string): Value;
  /** Undefined for a value that is not to be kept. */
  expiryOf(value: Value): number | undefined;
};

/** Takes questions about assets to the snaps of their chains, and keeps the answers until they expire. */
export class AssetRouter {
  readonly #host: Host;

  /** As text, so that a caller who changes an answer does not change the cache. */
  readonly #cache = new Map<string, { text: string; expiry: number }>();

  #size = 0;

  constructor(host: Host) {
    this.#host = host;
  }

  /** Where several snaps know an item, the one that was installed first counts. */
  async ask<Item, Value>(
    question: AssetQuestion<Item, Value>,
    items: Item[],
    timeout: number,
  ): Promise<AssetResults<Value>> {
    const invalid: SnapFailure[] = [];
    const { answers, failures } = await askAll(
      this.#host.registry.list().filter(({ enabled }) => enabled),
      timeout,
      async (snap) => {
        const scopes = assets.of(snap)?.scopes ?? [];
        const covered = items.filter((item) =>
          scopes.some((at) => question.assetOf(item).startsWith(`${at}/`)),
        );
        return this.#askSnap(snap, question, covered, invalid);
      },
    );
    return {
      results: items.map(
        (item) => answers.find((known) => known.has(item))?.get(item) ?? null,
      ),
      failures: [...failures, ...invalid],
    };
  }

  async #askSnap<Item, Value>(
    snap: Snap,
    question: AssetQuestion<Item, Value>,
    items: Item[],
    invalid: SnapFailure[],
  ): Promise<Map<Item, Value>> {
    const { names } = question;
    const subject = `answer of ${snap.id}`;
    const keyOf = (item: Item): string =>
      JSON.stringify([snap.id, snap.checksum, names[0], item]);
    const known = new Map<Item, Value>();
    const missing = items.filter((item) => {
      const cached = this.#recall(keyOf(item));
      if (cached !== undefined) {
        known.set(item, question.read(cached, subject));
      }
      return cached === undefined;
    });
    if (missing.length === 0) {
      return known;
    }
    let exported = names[0];
    const handler = { names, permission: assets };
    const answer = await this.#host.runner.call(snap.id, handler, (name) => {
      exported = name;
      return question.args(missing, name);
    });
    for (const item of missing) {
      try {
        const given = valueAt(
          answer,
          question.placeOf(item, exported),
          subject,
        );
        if (given !== null) {
          const value = question.read(given, subject);
          known.set(item, value);
          this.#keep(keyOf(item), given, question.expiryOf(value));
        }
      } catch (error) {
        invalid.push(failure(snap.id, error));
      }
    }
    return known;
  }

  #recall(key: string): Json | undefined {
    const entry = this.#cache.get(key);
    const parse: (text: string) => Json = JSON.parse;
    return entry && entry.expiry > Date.now() ? parse(entry.text) : undefined;
  }

  #keep(key: string, value: Json, expiry: number | undefined): void {
    this.#drop(key);
    if (expiry === undefined) {
      return;
    }
    const text = JSON.stringify(value);
    this.#cache.set(key, { text, expiry });
    this.#size += key.length + text.length;
    for (const oldest of this.#cache.keys()) {
      if (this.#size <= CACHE_SIZE) {
        break;
      }
      this.#drop(oldest);
    }
  }

  #drop(key: string): void {
    const entry = this.#cache.get(key);
    this.#size -= entry ? key.length + entry.text.length : 0;
    this.#cache.delete(key);
  }
}

/** An asset may be left out of an answer, but the answer's own field may not. */
function valueAt(answer: Json, keys: string[], subject: string): Json {
  return keys.reduce<Json>((value, key, depth) => {
    if (value === null) {
      return null;
    }
    if (!isJsonObject(value) || (depth === 0 && !Object.hasOwn(value, key))) {
      throw snapFailed(`Invalid ${subject}: expected an object with ${key}.`);
    }
    return own(value, key) ?? null;
  }, answer);
}
