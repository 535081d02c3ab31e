/** One value for each of the three speeds that a user can choose. */
export type Levels<Value> = { low: Value; average: Value; high: Value };

export type Level = keyof Levels<unknown>;

/** How much of a node's own suggestion each level pays, in percent. */
const SUGGESTION_PERCENT = { low: 100n, average: 110n, high: 125n };

export function mapLevels<Value>(make: (level: Level) => Value): Levels<Value> {
  return { low: make('low'), average: make('average'), high: make('high') };
}

/** Spreads the one figure that a node suggests over the three levels. */
export function levelsFromSuggestion(wei: bigint): Levels<bigint> {
  return mapLevels((level) => percentOf(wei, SUGGESTION_PERCENT[level]));
}

/** Rounds up, so that a base fee of a few wei still gets room. */
export function percentOf(wei: bigint, percent: bigint): bigint {
  return (wei * percent + 99n) / 100n;
}

export function larger(left: bigint, right: bigint): bigint {
  return left > right ? left : right;
}
