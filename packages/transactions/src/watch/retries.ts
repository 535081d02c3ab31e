// A user who was told that a transaction was dropped is likely to make it again.
// If the wallet then sent the dropped one too, both could be mined.
import type { Transaction } from '@keyward/eth-signing/internal';

import type { Entry } from '../entry.js';

/** `0x`, and the four bytes that name a contract's function. */
const SELECTOR_LENGTH = 10;

/**
 * Whether `later` could be another try at `earlier`. The arguments of a call are
 * not compared, as a swap that is tried again has a new deadline and a new quote.
 */
export function mayBeRetryOf(
  earlier: Transaction,
  later: Transaction,
): boolean {
  return (
    later.chainId === earlier.chainId &&
    later.to === earlier.to &&
    later.value === earlier.value &&
    later.data.slice(0, SELECTOR_LENGTH) ===
      earlier.data.slice(0, SELECTOR_LENGTH)
  );
}

/**
 * Whether a retry of `dropped` went out with a lower nonce. That happens when
 * several were dropped, since a new transaction takes the first free nonce.
 *
 * @param all - The store's entries, in its order.
 */
export function wasRetriedAtLowerNonce(
  dropped: Entry,
  all: readonly Entry[],
): boolean {
  return all
    .slice(all.findIndex(({ id }) => id === dropped.id) + 1)
    .some(
      ({ from, hash, replaces, transaction }) =>
        from === dropped.from &&
        hash !== undefined &&
        replaces === undefined &&
        transaction.nonce < dropped.transaction.nonce &&
        mayBeRetryOf(dropped.transaction, transaction),
    );
}
