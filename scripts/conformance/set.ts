type Check = () => void | Promise<void>;

/**
 * A check, which throws to fail, or the reason why a vector is not compared.
 * A skip may have a check too, such as that the vector is refused.
 */
export type Case =
  { name: string; run: Check } | { name: string; skip: string; run?: Check };

export type ConformanceSet = {
  name: string;
  /** Reads the vectors under `folder`. Throwing, or giving no case, fails the set. */
  cases(folder: string): Iterable<Case> | Promise<Iterable<Case>>;
};
