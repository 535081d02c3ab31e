import { isJsonObject } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { invalidResponse } from './errors.js';
import type { RpcRequest } from './json-rpc.js';
import { decodeQuantity } from './quantity.js';

export type Levels<Value> = { low: Value; average: Value; high: Value };

export type FeeHistory = {
  /** Of the next block. */
  baseFee: bigint;
  /** Undefined if no recent block paid a tip. */
  tips: Levels<bigint> | undefined;
};

export const FEE_HISTORY: RpcRequest = {
  method: 'eth_feeHistory',
  params: ['0x5', 'latest', [10, 25, 50]],
};

/** Undefined if the chain has no base fee. */
export function readFeeHistory(history: Json): FeeHistory | undefined {
  if (history === null) {
    return undefined;
  }
  if (!isJsonObject(history)) {
    throw invalidResponse('is not a fee history');
  }
  const baseFee = readList(history.baseFeePerGas)
    .map((fee) => decodeQuantity(fee ?? '0x0', 'a base fee'))
    .at(-1);
  if (!baseFee) {
    return undefined;
  }
  // An empty block gives zeros, which say nothing of what a tip must be.
  const blocks = readList(history.reward)
    .map((row) => readList(row).map((tip) => decodeQuantity(tip, 'a tip')))
    .filter((row) => row.some((tip) => tip > 0n));
  if (blocks.some((row) => row.length !== 3)) {
    throw invalidResponse('does not have the three tips that were asked for');
  }
  // Sorted, so that the levels are in order whatever the node says.
  const [low, average, high] = sorted(
    [0, 1, 2].flatMap((column) => {
      const tips = sorted(blocks.flatMap((row) => row[column] ?? []));
      return tips[Math.floor((tips.length - 1) / 2)] ?? [];
    }),
  );
  return {
    baseFee,
    tips:
      low === undefined || average === undefined || high === undefined
        ? undefined
        : { low, average, high },
  };
}

function readList(value: Json = null): Json[] {
  if (value !== null && !Array.isArray(value)) {
    throw invalidResponse('is not a fee history');
  }
  return value ?? [];
}

function sorted(values: bigint[]): bigint[] {
  return [...values].sort((left, right) => Number(left - right));
}
