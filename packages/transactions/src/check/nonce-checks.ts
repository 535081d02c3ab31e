import { alert } from '@keyward/confirmations/internal';

import { wantedAmong, withNonce } from '../entry.js';
import type { Entry } from '../entry.js';
import { isUnderpriced } from '../fees.js';
import { isPending, Stage } from '../life.js';
import type { Check } from './check.js';
import type { Facts } from './facts.js';

/** A transaction that has been pending for this long counts as stuck, whatever its fee. */
const STUCK_AFTER_MS = 120_000;

export const checkNonce: Check = (
  { nonce },
  { nextNonce, sent },
  { replaces },
) => {
  if (replaces) {
    return undefined;
  }
  const rivals = withNonce(sent, nonce);
  const isInUse =
    rivals.some(({ life }) => life.stage !== Stage.Dropped) ||
    nonce < (nextNonce ?? 0n);
  if (isInUse) {
    return alert(
      'unusual-nonce',
      'warning',
      `Nonce ${nonce} is in use, so this replaces a pending transaction or fails.`,
    );
  }
  if (rivals.length > 0) {
    return alert(
      'replaces-dropped',
      'warning',
      `This takes the place of a transaction that the node dropped. Both have nonce ${nonce}, so only one of them can be mined.`,
      rivals.map(({ hash = '' }) => ({
        type: 'field',
        label: 'Dropped',
        value: hash,
      })),
    );
  }
  return nextNonce !== undefined && nonce > nextNonce
    ? alert(
        'unusual-nonce',
        'warning',
        `This has nonce ${nonce}, but the next is ${nextNonce}. It will wait, and can be mined at any time after those before it.`,
      )
    : undefined;
};

export const checkQueue: Check = ({ nonce }, facts) => {
  const { sent, minedCount, nextNonce = 0n, willBroadcast } = facts;
  if (!willBroadcast) {
    return undefined;
  }
  const stuck = sent.find(
    (entry) =>
      entry.transaction.nonce >= (minedCount ?? 0n) &&
      entry.transaction.nonce < nonce &&
      entry === wantedAmong(withNonce(sent, entry.transaction.nonce)) &&
      isStuck(entry, facts),
  );
  if (stuck) {
    return alert(
      'queued',
      'warning',
      `This will wait behind a stuck transaction, with nonce ${stuck.transaction.nonce}. Speed that one up or cancel it.`,
      [{ type: 'field', label: 'Stuck', value: stuck.hash ?? '' }],
    );
  }
  const isBehindStranger =
    minedCount !== undefined &&
    minedCount < nonce &&
    minedCount < nextNonce &&
    !sent.some(({ transaction, laterNonces }) =>
      [transaction.nonce, ...laterNonces].includes(minedCount),
    );
  return isBehindStranger
    ? alert(
        'queued',
        'info',
        `This will wait behind a pending transaction that was sent from elsewhere, with nonce ${minedCount}.`,
      )
    : undefined;
};

/** Someone who was told that a payment may be lost is likely to make it again. */
export const checkRetry: Check = (tx, { sent }, { replaces }) => {
  const twin = sent.find(
    ({ life, transaction: { nonce, to, value, data } }) =>
      life.wasInDoubt &&
      (isPending(life) || life.stage === Stage.Confirmed) &&
      nonce !== tx.nonce &&
      to === tx.to &&
      value === tx.value &&
      data === tx.data,
  );
  return twin && !replaces
    ? alert(
        'possible-duplicate',
        'danger',
        `The same transaction was sent before, and ${isPending(twin.life) ? 'can still be' : 'has been'} mined. Confirm only if you mean to pay twice.`,
        [{ type: 'field', label: 'Sent before', value: twin.hash ?? '' }],
      )
    : undefined;
};

function isStuck(
  { life, transaction, sentAt = 0 }: Entry,
  { fees, now }: Facts,
): boolean {
  return (
    life.stage === Stage.Uncertain ||
    life.stage === Stage.Dropped ||
    isUnderpriced(transaction, fees) ||
    now - sentAt >= STUCK_AFTER_MS
  );
}
