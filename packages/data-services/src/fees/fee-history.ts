import { isJsonObject } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { invalidResponse } from '../errors.js';
import type { RpcRequest } from '../json-rpc.js';
import { decodeQuantity, toHex } from '../quantity.js';
import type { Levels } from './levels.js';

export type RecentBlock = {
  tips: Levels<bigint>;
  /** How much of its gas limit the block used, from 0 to 1. */
  gasUsedRatio: number;
};

export type FeeHistory = {
  /** The next block's base fee. It is zero both where it is zero and where there is none. */
  baseFee: bigint;
  /** The recent blocks that paid any tip. The others say nothing of what a tip must be. */
  blocks: RecentBlock[];
};

export const HISTORY_LENGTH = 5;

/** The `gasUsedRatio` at which Ethereum's base fee stays level. */
export const TARGET_RATIO = 0.5;

export function feeHistoryRequest(): RpcRequest {
  return {
    method: 'eth_feeHistory',
    params: [toHex(HISTORY_LENGTH), 'latest', [10, 25, 50]],
  };
}

/** Reads the result of `feeHistoryRequest`. Null is read as an empty history. */
export function readFeeHistory(result: Json): FeeHistory {
  const history = result ?? {};
  if (!isJsonObject(history)) {
    throw invalidResponse('is not a fee history');
  }
  const baseFee = readList(history.baseFeePerGas)
    .map((fee) => decodeQuantity(fee ?? '0x0', 'a base fee'))
    .at(-1);
  const ratios = readList(history.gasUsedRatio);
  const blocks = readList(history.reward).flatMap((row, index) => {
    const tips = readTips(row);
    return tips ? [{ tips, gasUsedRatio: readRatio(ratios[index]) }] : [];
  });
  return { baseFee: baseFee ?? 0n, blocks: blocks.slice(-HISTORY_LENGTH) };
}

/** Undefined if the block paid no tip. */
function readTips(row: Json): Levels<bigint> | undefined {
  const tips = readList(row).map((tip) => decodeQuantity(tip, 'a tip'));
  if (tips.every((tip) => tip === 0n)) {
    return undefined;
  }
  // They are sorted so that the levels are in order, whatever the node says.
  const [low, average, high, extra] = tips.sort((left, right) =>
    Number(left - right),
  );
  if (
    low === undefined ||
    average === undefined ||
    high === undefined ||
    extra !== undefined
  ) {
    throw invalidResponse('does not have the three tips that were asked for');
  }
  return { low, average, high };
}

/** A block whose ratio the node leaves out is taken to be an ordinary one. */
function readRatio(ratio: Json | undefined): number {
  return typeof ratio === 'number' && ratio >= 0 ? ratio : TARGET_RATIO;
}

function readList(value: Json = null): Json[] {
  if (value !== null && !Array.isArray(value)) {
    throw invalidResponse('is not a fee history');
  }
  return value ?? [];
}
