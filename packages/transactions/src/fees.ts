import type { Fees } from '@keyward/data-services';
import type { Transaction } from '@keyward/eth-signing/internal';

import type { Entry } from './entry.js';
import { isPending } from './life.js';

/** What a transaction offers for each unit of gas. A gas price counts as both. */
export type Bid = { cap: bigint; tip: bigint };

export function bidOf(tx: Transaction): Bid {
  return 'gasPrice' in tx
    ? { cap: tx.gasPrice, tip: tx.gasPrice }
    : { cap: tx.maxFeePerGas, tip: tx.maxPriorityFeePerGas };
}

/** The least that the next block takes: its base fee, or without EIP-1559 the node's price. */
export function leastPrice(fees: Fees): bigint {
  return BigInt(fees.baseFee ?? fees.low.gasPrice);
}

export function isUnderpriced(
  tx: Transaction,
  fees: Fees | undefined,
): boolean {
  return fees !== undefined && bidOf(tx).cap < leastPrice(fees);
}

/**
 * The least that nodes take in place of any of these, if pending: 10% more in
 * both fees, or for a blob transaction twice as much.
 */
export function replacementBid(rivals: readonly Entry[]): Bid {
  const bids = rivals
    .filter(({ life }) => isPending(life))
    .map(({ transaction }) => {
      const percent = transaction.type === 3 ? 200n : 110n;
      const raise = (wei: bigint): bigint =>
        greatest(wei + 1n, (wei * percent + 99n) / 100n);
      const { cap, tip } = bidOf(transaction);
      return { cap: raise(cap), tip: raise(tip) };
    });
  return {
    cap: greatest(...bids.map(({ cap }) => cap)),
    tip: greatest(...bids.map(({ tip }) => tip)),
  };
}

/** Zero if there are none. */
export function greatest(...amounts: bigint[]): bigint {
  return amounts.reduce((a, b) => (a > b ? a : b), 0n);
}

export function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
