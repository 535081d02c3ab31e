import {
  classifyNodeError,
  NodeErrorKind,
  sendSignedTransaction,
  toQuantity,
} from '@keyward/data-services/internal';
import { TransportError } from '@keyward/data-services';
import { isRecord } from '@keyward/keyring-api/internal';

import type { Entry } from '../entry.js';
import type { LifeEvent } from '../life.js';
import { assertChain } from '../node.js';
import type { ChainNode } from '../node.js';

/** Where the chain stood just before its transactions were looked up. */
export type ChainView = { head: bigint; minedCount: bigint };

/**
 * Refusals that do not make a transaction any less pending. A used nonce is for
 * the next poll to explain, and a base fee falls again.
 */
const INCONCLUSIVE = [
  NodeErrorKind.RateLimited,
  NodeErrorKind.NonceTooLow,
  NodeErrorKind.FeeBelowBaseFee,
];

/** Refusals that sending the same bytes again soon will not overcome. */
const LASTING = [
  NodeErrorKind.FeeAboveNodeCap,
  NodeErrorKind.InsufficientFunds,
  NodeErrorKind.GasTooLow,
  NodeErrorKind.GasAboveLimit,
  NodeErrorKind.UnsupportedType,
  NodeErrorKind.Invalid,
];

/**
 * Looks up the transactions that share one nonce, and gives an event for each,
 * by id. It gives none if the node's answers settle nothing, and rejects if the
 * node fails.
 */
export async function observe(
  node: ChainNode,
  rivals: readonly Entry[],
  { head, minedCount }: ChainView,
): Promise<[string, LifeEvent][]> {
  // The latest is the likeliest to have been mined.
  for (const { hash = '' } of [...rivals].reverse()) {
    const receipt = await lookUp(node, 'eth_getTransactionReceipt', hash);
    const block = toQuantity(receipt?.blockNumber);
    if (block !== undefined) {
      const hasSucceeded = toQuantity(receipt?.status) !== 0n;
      return rivals.map((entry) => [
        entry.id,
        entry.hash === hash
          ? { type: 'mined', head, block, hasSucceeded }
          : { type: 'rival-mined', head, block, hash },
      ]);
    }
  }
  const found = await Promise.all(
    rivals.map(async ({ hash = '' }) =>
      lookUp(node, 'eth_getTransactionByHash', hash),
    ),
  );
  // It is in a block, and its receipt has yet to come.
  if (found.some((tx) => toQuantity(tx?.blockNumber) !== undefined)) {
    return [];
  }
  const [first] = rivals;
  if (first && found.every((tx) => !tx)) {
    // A node of another chain knows none of them, and its count means nothing.
    await assertChain(node, first.chainId);
  }
  return rivals.map(({ id, transaction }, index) => [
    id,
    minedCount > transaction.nonce
      ? { type: 'nonce-used', head }
      : { type: found[index] ? 'in-pool' : 'missing' },
  ]);
}

/** Sends a lost transaction again. There is no event if the answer says nothing about it. */
export async function resend(
  node: ChainNode,
  raw: string,
): Promise<LifeEvent | undefined> {
  const result = await sendSignedTransaction(node.call, raw);
  if (result.outcome === 'accepted') {
    return { type: 'accepted' };
  }
  const { error } = result;
  const kind = classifyNodeError(error);
  if (
    INCONCLUSIVE.includes(kind) ||
    (error instanceof TransportError && !error.mayHaveArrived)
  ) {
    return undefined;
  }
  return {
    type:
      result.outcome === 'refused' && LASTING.includes(kind)
        ? 'refused'
        : 'deferred',
  };
}

/** Only a result of null means that the node has no such thing. */
async function lookUp(
  node: ChainNode,
  method: string,
  hash: string,
): Promise<Record<string, unknown> | undefined> {
  const answer = await node.call(method, hash);
  if (answer !== null && !isRecord(answer)) {
    throw new TransportError(
      'invalid-response',
      `The node's answer to ${method} is not an object. Check \`rpcUrl\`.`,
    );
  }
  return answer ?? undefined;
}
