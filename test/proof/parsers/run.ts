// A parser here is `{ name, samples, texts?, read }`. `samples` are valid JSON
// trees and `texts` valid texts. `read` gives one to the product, asserts what
// must hold of a result, and resolves to JSON that sums the result up.
import assert from 'node:assert/strict';

import fc from 'fast-check';
import { KeyringError } from 'keyward';

import { junk, mutated, mutatedText, setOwn, slotsOf } from './mutations.js';

const MAX_MESSAGE_LENGTH = 600;

const SHARED = [Object, Array, Function, String, Error].flatMap((type) => [
  type,
  type.prototype,
]);
const sharedKeys = () => SHARED.map((object) => Reflect.ownKeys(object).length);

/** Resolves to `{ result }` or `{ code }`. Anything but a `KeyringError` is a fault. */
export async function outcomeOf(work) {
  try {
    return { result: await work() };
  } catch (error) {
    // A cause means that a stray exception was caught, and the input not understood.
    if (!(error instanceof KeyringError) || error.cause !== undefined) {
      throw error;
    }
    assert.ok(error.message.length < MAX_MESSAGE_LENGTH, 'A message is long.');
    return { code: error.code };
  }
}

/** Fails if any object in `value` inherits from a planted one. */
export function assertUnpolluted(value) {
  const found = new Set([value]);
  for (const next of found) {
    if (typeof next === 'object' && next !== null) {
      assert.equal(Object.getPrototypeOf(next)?.polluted, undefined);
      Object.values(next).forEach((child) => found.add(child));
    }
  }
}

/** Tries `runs` inputs, and counts them by outcome. */
export async function runParser(parser, { seed, runs }) {
  const { samples, texts = [], read } = parser;
  const inputs = fc.oneof(
    { weight: 1, arbitrary: junk },
    {
      weight: 9,
      arbitrary: fc.noBias(
        fc.oneof(...samples.map(mutated), ...texts.map(mutatedText)),
      ),
    },
  );
  const before = sharedKeys();
  const counts = {};
  await fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      const { result, code = 'accepted' } = await outcomeOf(() => read(input));
      assertUnpolluted(result);
      assert.deepEqual(sharedKeys(), before);
      counts[code] = (counts[code] ?? 0) + 1;
    }),
    { seed, numRuns: runs, includeErrorInReport: true },
  );
  return counts;
}

/** A copy of a sample for each distinct field or item, with its place in that copy. */
function* placesIn(samples) {
  const tried = new Set();
  for (const sample of samples) {
    for (const [at, [holder, key]] of slotsOf(sample).entries()) {
      const field = `${Object.keys(holder)} ${key} ${typeof holder[key]}`;
      if (!tried.has(field)) {
        tried.add(field);
        const changed = JSON.parse(JSON.stringify(sample));
        yield { changed, parent: slotsOf(changed)[at][0], key, field };
      }
    }
  }
}

/**
 * Moves each field of a sample under `__proto__`, as `JSON.parse` can. It must
 * be refused, or count as absent, or as under any other unknown key. Resolves
 * to the number of fields.
 */
export async function runHiddenFields({ samples, read }) {
  let count = 0;
  for (const { changed, parent, key, field } of placesIn(samples)) {
    if (Array.isArray(parent)) {
      continue;
    }
    const elsewhere = { [key]: parent[key], polluted: true };
    delete parent[key];
    const absent = await outcomeOf(() => read(changed));
    parent.elsewhere = elsewhere;
    const moved = await outcomeOf(() => read(changed));
    delete parent.elsewhere;
    setOwn(parent, '__proto__', elsewhere);
    const hidden = await outcomeOf(() => read(changed));
    assertUnpolluted(hidden);
    const allowed = [absent, moved].map((other) => JSON.stringify(other));
    assert.ok(hidden.code || allowed.includes(JSON.stringify(hidden)), field);
    count += 1;
  }
  return count;
}

/** Puts values with no end in each place. A parser that walks one unchecked never returns. */
export async function runEndlessValues({ samples, read }) {
  let count = 0;
  for (const { changed, parent, key } of placesIn(samples)) {
    for (const name of ['<endless holes>', '<cycle>']) {
      parent[key] = name;
      await outcomeOf(() => read(changed));
      count += 1;
    }
  }
  return count;
}
