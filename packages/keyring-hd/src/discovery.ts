import type { ProgressOptions } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  invalidInput,
  isList,
  readCount,
  readOptions,
  readProgressOptions,
  toKeyringError,
} from '@keyward/keyring-api/internal';

import type { Slot } from './account-list.js';
import { range } from './path-layout.js';

export type DiscoveryOptions = ProgressOptions & {
  /** Says of each address, in order, whether it was ever used. Reject when unsure. */
  findUsed: (
    addresses: string[],
    options: { signal: AbortSignal },
  ) => Promise<readonly boolean[]>;
  /** How many unused accounts in a row end the search. 20 by default. */
  gapLimit?: number;
};

type Search = ProgressOptions & {
  gapLimit: number;
  lookUp: (addresses: string[], signal: AbortSignal) => Promise<boolean[]>;
};

/** What a search needs of its keyring. Both functions reject on lock and abort. */
type Wallet = {
  held: readonly Slot[];
  derive: (indexes: readonly number[]) => Promise<Slot[]>;
  whileActive: (work: Promise<boolean[]>) => Promise<boolean[]>;
};

const MAX_BATCH = 100;

export function readSearch(options: unknown): Search {
  const given = readOptions(
    options,
    ['findUsed', 'gapLimit', 'signal', 'onProgress'],
    '`discoverAccounts`',
  );
  const { findUsed, gapLimit = 20 } = given;
  if (typeof findUsed !== 'function') {
    throw invalidInput(
      '`findUsed` must be a function from addresses to one boolean for each.',
    );
  }
  if (typeof gapLimit !== 'number' || gapLimit < 1) {
    throw invalidInput('`gapLimit` must be a whole number, 1 or more.');
  }
  const lookUp: Search['lookUp'] = async (addresses, signal) => {
    let answer: unknown;
    try {
      answer = await Reflect.apply(findUsed, options, [
        [...addresses],
        { signal },
      ]);
    } catch (error) {
      throw toKeyringError(
        error,
        'invalid-input',
        '`findUsed` failed, so no account was added. See `cause`, then try again.',
      );
    }
    return readAnswer(answer, addresses.length);
  };
  return {
    ...readProgressOptions(given),
    gapLimit: readCount(gapLimit, 'gapLimit'),
    lookUp,
  };
}

/** Finds the used accounts that are not held. A held account, like a used one, ends a gap. */
export async function findUsedSlots(
  { gapLimit, lookUp, onProgress }: Search,
  { held, derive, whileActive }: Wallet,
): Promise<Slot[]> {
  const heldIndexes = new Set(held.map(({ index }) => index));
  const found: Slot[] = [];
  const lookUps = new AbortController();
  let done = 0;
  let total = gapLimit;
  try {
    while (done < total) {
      const slots = await derive(
        range(done, Math.min(total - done, MAX_BATCH)),
      );
      const addresses = slots.map(({ address }) => address);
      const used = await whileActive(lookUp(addresses, lookUps.signal));
      for (const [at, slot] of slots.entries()) {
        const isHeld = heldIndexes.has(slot.index);
        if (isHeld || used[at]) {
          total = slot.index + 1 + gapLimit;
        }
        if (!isHeld && used[at]) {
          found.push(slot);
        }
      }
      assertAccountLimit(held.length + found.length);
      done += slots.length;
      onProgress?.({ done, total });
    }
  } catch (error) {
    lookUps.abort();
    throw error;
  }
  return found;
}

function readAnswer(answer: unknown, count: number): boolean[] {
  if (isList(answer) && answer.length === count) {
    const used = answer.filter((item) => typeof item === 'boolean');
    if (used.length === count) {
      return used;
    }
  }
  throw invalidInput(
    `\`findUsed\` must resolve to ${count} booleans, one for each address. It did not, so no account was added.`,
  );
}
