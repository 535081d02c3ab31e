import { createHash } from 'node:crypto';

/** Choices that follow from the seed alone. */
export function seededRandom(seed) {
  let state = createHash('sha256').update(String(seed)).digest().readUInt32BE();
  const fraction = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  };
  const below = (limit) => Math.floor(fraction() * limit);
  const pick = (items) => items[below(items.length)];
  return {
    fraction,
    below,
    pick,
    chance: (share) => fraction() < share,
    /** One of the keys, as often as its weight says. */
    weighted: (weights) =>
      pick(
        Object.entries(weights).flatMap(([name, weight]) =>
          Array(weight).fill(name),
        ),
      ),
  };
}
