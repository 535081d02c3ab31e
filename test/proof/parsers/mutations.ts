// Small random edits of valid inputs, which reach further into a parser than noise does.
import fc from 'fast-check';

const DEEP = `${'[{"a":'.repeat(20_000)}0${'}]'.repeat(20_000)}`;

/** A tree holds these by name, so that a counterexample can be printed. */
const EXOTIC = {
  '<deep>': () => JSON.parse(DEEP),
  '<long>': () => '1'.repeat(70_000),
  '<undefined>': () => undefined,
  '<NaN>': () => NaN,
  '<bigint>': () => 1n,
  '<huge bigint>': () => 2n ** 256n,
  '<symbol>': () => Symbol('odd'),
  '<function>': () => () => 1,
  '<map>': () => new Map([[1, 2]]),
  '<date>': () => new Date(0),
  '<bytes>': () => new Uint8Array(32).fill(1),
  '<words>': () => new Uint16Array(12),
  '<bare object>': () => Object.create(null),
  '<boxed>': () => Object('0x01'),
  '<holes>': () => new Array(3),
  '<endless holes>': () => new Array(2 ** 32 - 1),
  '<cycle>': () => {
    const list = [];
    list.push({ list });
    return list;
  },
};

const NAMES = ['__proto__', 'constructor', 'prototype', 'toString', 'toJSON'];
const POISON = [
  '{"polluted":true}',
  '{"__proto__":{"polluted":true}}',
  '{"prototype":{"polluted":true}}',
  '{"constructor":{"prototype":{"polluted":true}}}',
  '{"toString":1,"valueOf":1}',
  '{"length":4294967295}',
].map((text) => JSON.parse(text));

// Each is small or past every limit: a count in between is only slow.
const NUMBERS = [0, 1, 2, -1, 0.5, 256, 2 ** 31 - 1, 2 ** 31, 2 ** 53, 1e308];
const PIECES = [
  ...`01afgzAF -+.,:;/\\*'"\`[]{}()=\n\0\u00e9\u0130\u200b\u3000\ufeff\ud800😀`,
  ...['', '0x', '[]', '\\"', '1. ', '__proto__', 'constructor'],
];

const piece = fc.constantFrom(...PIECES);
const scalar = fc.oneof(
  fc.constantFrom(null, true, false, ...NUMBERS, ...NAMES),
  piece,
  fc.string({ unit: 'binary' }),
);

export const junk = fc.oneof(
  scalar,
  fc.constantFrom(...Object.keys(EXOTIC)),
  fc.constantFrom(...POISON),
  fc.array(scalar, { maxLength: 3 }),
  fc.dictionary(fc.constantFrom('a', '0', ...NAMES), scalar, { maxKeys: 2 }),
);

const place = fc.noBias(fc.nat());
const splice = fc.record({
  at: place,
  cut: fc.constantFrom(0, 0, 1, 1, 2, 9, 1e6),
  piece,
});

function spliced(text, { at, cut, piece: added }) {
  const start = at % (text.length + 1);
  return text.slice(0, start) + added + text.slice(start + cut);
}

/** `text` with up to three splices. */
export const mutatedText = (text) =>
  fc
    .array(splice, { maxLength: 3 })
    .map((edits) => edits.reduce(spliced, text));

const isBranch = (value) => typeof value === 'object' && value !== null;
const copy = (tree) => JSON.parse(JSON.stringify(tree));

export function setOwn(target, key, value) {
  Object.defineProperty(target, key, {
    value,
    enumerable: true,
    writable: true,
    configurable: true,
  });
}

/** Every `[parent, key]` of a tree. Of a long list, only the first few. */
export function slotsOf(tree) {
  if (!isBranch(tree)) {
    return [];
  }
  return Object.keys(tree)
    .slice(0, Array.isArray(tree) && tree.length > 20 ? 2 : undefined)
    .flatMap((key) => [[tree, key], ...slotsOf(tree[key])]);
}

function remove(parent, key) {
  if (Array.isArray(parent)) {
    parent.splice(Number(key), 1);
  } else {
    delete parent[key];
  }
}

const EDITS = {
  replace: (parent, key, { value }) => setOwn(parent, key, copy(value)),
  remove,
  nudge(parent, key, { change }) {
    const old = parent[key];
    if (typeof old === 'string') {
      setOwn(parent, key, spliced(old, change));
    } else if (typeof old === 'number') {
      setOwn(parent, key, old + (change.at % 3) - 1);
    }
  },
  borrow(parent, key, { other }) {
    setOwn(parent, key, copy(other[0][other[1]]));
  },
  insert(parent, key, { name, value }) {
    if (Array.isArray(parent)) {
      parent.push(copy(parent[key]));
    } else {
      setOwn(parent, name, copy(value));
    }
  },
  rename(parent, key, { name }) {
    const old = parent[key];
    remove(parent, key);
    setOwn(parent, Array.isArray(parent) ? parent.length : name, old);
  },
  quote: (parent, key) => setOwn(parent, key, JSON.stringify(parent[key])),
};

const edit = fc.record({
  kind: fc.noBias(fc.constantFrom('replace', 'nudge', ...Object.keys(EDITS))),
  at: place,
  from: place,
  name: fc.constantFrom(...NAMES),
  value: junk,
  change: splice,
});

/** A JSON tree with one to three edits. */
export const mutated = (tree) =>
  fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => {
    const holder = { tree: copy(tree) };
    for (const { kind, at, from, ...rest } of edits) {
      const slots = slotsOf(holder);
      if (slots.length > 0) {
        const other = slots[from % slots.length];
        EDITS[kind](...slots[at % slots.length], { ...rest, other });
      }
    }
    return holder.tree ?? null;
  });

/** The JavaScript value that a tree stands for. */
export function toValue(tree) {
  if (!isBranch(tree)) {
    return Object.hasOwn(EXOTIC, tree) ? EXOTIC[tree]() : tree;
  }
  return Array.isArray(tree)
    ? tree.map(toValue)
    : Object.fromEntries(
        Object.entries(tree).map(([key, child]) => [key, toValue(child)]),
      );
}

/** The same as JSON text, where the values that JSON lacks stay names. */
export const toText = (tree) =>
  JSON.stringify(tree)
    .replaceAll('"<deep>"', DEEP)
    .replaceAll('<long>', EXOTIC['<long>']);
