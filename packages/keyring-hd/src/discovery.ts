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

import type { IndexedAddress } from './account-list.js';
import { range } from './path-layout.js';

export type DiscoveryOptions = ProgressOptions & {
  /**
   * Resolves to one boolean for each address, in order, that says whether it was
   * ever used. It must reject if it cannot tell.
   */
  findUsed: (
    addresses: string[],
    options: { signal: AbortSignal },
  ) => Promise<readonly boolean[]>;
  /** The search ends after this many unused accounts in a row. The default is 20. */
  gapLimit?: number;
};

type DiscoverySettings = ProgressOptions & {
  gapLimit: number;
  lookUp: (addresses: string[], signal: AbortSignal) => Promise<boolean[]>;
};

/**
 * What a search needs from its keyring. Both functions reject if the wallet is
 * locked or the search is aborted.
 */
type SearchedKeyring = {
  existing: readonly IndexedAddress[];
  derive: (indexes: readonly number[]) => Promise<IndexedAddress[]>;
  whileActive: (work: Promise<boolean[]>) => Promise<boolean[]>;
};

const MAX_BATCH = 100;

export function readDiscoveryOptions(options: unknown): DiscoverySettings {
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
  const lookUp: DiscoverySettings['lookUp'] = async (addresses, signal) => {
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

/**
 * Finds the used accounts that the keyring does not have yet. An account that it
 * already has ends a gap, just as a used one does.
 */
export async function findUsedAccounts(
  { gapLimit, lookUp, onProgress }: DiscoverySettings,
  { existing, derive, whileActive }: SearchedKeyring,
): Promise<IndexedAddress[]> {
  const existingIndexes = new Set(existing.map(({ index }) => index));
  const found: IndexedAddress[] = [];
  const lookUpController = new AbortController();
  let done = 0;
  let total = gapLimit;
  try {
    while (done < total) {
      const entries = await derive(
        range(done, Math.min(total - done, MAX_BATCH)),
      );
      const addresses = entries.map(({ address }) => address);
      const used = await whileActive(
        lookUp(addresses, lookUpController.signal),
      );
      for (const [position, entry] of entries.entries()) {
        const isExisting = existingIndexes.has(entry.index);
        if (isExisting || used[position]) {
          total = entry.index + 1 + gapLimit;
        }
        if (!isExisting && used[position]) {
          found.push(entry);
        }
      }
      assertAccountLimit(existing.length + found.length);
      done += entries.length;
      onProgress?.({ done, total });
    }
  } catch (error) {
    lookUpController.abort();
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
