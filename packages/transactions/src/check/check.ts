import type { Alert } from '@keyward/confirmations';
import { formatUnits } from '@keyward/confirmations/internal';
import type { Transaction } from '@keyward/eth-signing/internal';

import type { Draft } from '../draft/draft.js';
import type { Facts } from './facts.js';

/** A pure function of a filled-in transaction. Any fact may be missing. */
export type Check = (
  tx: Transaction,
  facts: Facts,
  draft: Draft,
) => Alert | undefined;

export function inCoins(wei: bigint, { symbol }: Facts): string {
  return `${formatUnits(wei, 18)} ${symbol}`;
}

export function inGwei(wei: bigint): string {
  return `${formatUnits(wei, 9)} gwei`;
}
