import { alert, maximumFee } from '@keyward/confirmations/internal';
import type { Transaction } from '@keyward/eth-signing/internal';

import { wantedAmong, withNonce } from '../entry.js';
import {
  bidOf,
  greatest,
  isUnderpriced,
  least,
  leastPrice,
  replacementBid,
} from '../fees.js';
import { Stage } from '../life.js';
import { inCoins, inGwei } from './check.js';
import type { Check } from './check.js';

/** In wei: 0.005 and 0.1 of the chain's coin. */
const NOTABLE_SUM = 5n * 10n ** 15n;
const LARGE_SUM = 10n ** 17n;

/** A price is far above the going rate if it is so many times that, and wastes at least so much. */
const FAR_ABOVE = [
  { times: 50n, waste: 0n },
  { times: 10n, waste: NOTABLE_SUM },
  { times: 3n, waste: LARGE_SUM },
];

export const checkHighFee: Check = (tx, facts) => {
  const { fees } = facts;
  if (!fees) {
    return maximumFee(tx) >= NOTABLE_SUM
      ? alert(
          'high-fee',
          'warning',
          `The fee could be as much as ${inCoins(maximumFee(tx), facts)}, and the node did not tell the going rate to compare it with.`,
        )
      : undefined;
  }
  const baseFee = BigInt(fees.baseFee ?? 0);
  const going = greatest(
    baseFee + BigInt(fees.average.maxPriorityFeePerGas),
    1n,
  );
  const isFarAbove = (price: bigint, usual: bigint): boolean =>
    FAR_ABOVE.some(
      ({ times, waste }) =>
        price >= usual * times && (price - usual) * tx.gas >= waste,
    );
  const { cap, tip } = bidOf(tx);
  const price = least(cap, baseFee + tip);
  if (isFarAbove(price, going)) {
    return alert(
      'high-fee',
      'danger',
      `The fee is ${price / going} times the going rate: up to ${inCoins(price * tx.gas, facts)}, where ${inCoins(going * tx.gas, facts)} would do.`,
    );
  }
  // A high cap alone costs nothing unless the base fee rises to it.
  return isFarAbove(cap, greatest(BigInt(fees.average.maxFeePerGas), 1n))
    ? alert(
        'high-fee',
        'warning',
        `The maximum fee is ${cap / going} times the going rate. If the network gets busy, this could cost up to ${inCoins(cap * tx.gas, facts)}.`,
      )
    : undefined;
};

export const checkLowFee: Check = (tx, { fees }) =>
  fees && isUnderpriced(tx, fees)
    ? alert(
        'low-fee',
        'warning',
        `The fee of ${inGwei(bidOf(tx).cap)} is below the ${fees.baseFee ? 'base fee' : 'going gas price'} of ${inGwei(leastPrice(fees))}. Until that falls, this transaction will wait, and so will the account's later ones.`,
      )
    : undefined;

export const checkReplacementFee: Check = (tx, { sent }) => {
  const floor = replacementBid(
    withNonce(sent, tx.nonce).filter(
      ({ life }) => life.stage !== Stage.Dropped,
    ),
  );
  const { cap, tip } = bidOf(tx);
  return cap < floor.cap || tip < floor.tip
    ? alert(
        'replacement-underpriced',
        'warning',
        `Nodes will refuse to replace the pending transaction for less than a maximum fee of ${inGwei(floor.cap)} and a priority fee of ${inGwei(floor.tip)}.`,
      )
    : undefined;
};

export const checkBalance: Check = (tx, facts) => {
  const { balance, sent, minedCount = 0n, dataFee = 0n } = facts;
  // A site that asks only for a signature may fund the account before it sends.
  if (balance === undefined || !facts.willBroadcast) {
    return undefined;
  }
  const cost = costOf(tx) + dataFee;
  const words = `This transaction needs ${inCoins(cost, facts)} with its maximum fee, and the account has ${inCoins(balance, facts)}`;
  if (cost > balance) {
    return alert('insufficient-funds', 'danger', `${words}.`);
  }
  const promised = sent
    .filter(
      ({ transaction: { nonce } }) => nonce >= minedCount && nonce < tx.nonce,
    )
    .filter(
      (entry) =>
        entry === wantedAmong(withNonce(sent, entry.transaction.nonce)),
    )
    .reduce((sum, { transaction }) => sum + costOf(transaction), 0n);
  return cost + promised > balance
    ? alert(
        'insufficient-funds',
        'warning',
        `${words}, of which pending transactions may spend ${inCoins(promised, facts)}.`,
      )
    : undefined;
};

function costOf(tx: Transaction): bigint {
  return tx.value + maximumFee(tx);
}
