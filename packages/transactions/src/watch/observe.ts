import {
  classifyNodeError,
  NodeErrorKind,
  sendSignedTransaction,
  toHex,
  toQuantity,
} from '@keyward/data-services/internal';
import { TransportError } from '@keyward/data-services';
import { isList, isRecord } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import type { Entry } from '../entry.js';
import { isMined, REORG_DEPTH, Stage } from '../life.js';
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
  const minedEvents = (
    hash: string,
    block: bigint,
    hasSucceeded: boolean,
  ): [string, LifeEvent][] =>
    rivals.map((entry) => [
      entry.id,
      entry.hash === hash
        ? { type: 'mined', head, block, hasSucceeded }
        : { type: 'rival-mined', head, block, hash },
    ]);
  // The latest is the likeliest to have been mined.
  for (const { hash = '' } of [...rivals].reverse()) {
    const receipt = await lookUp(node, 'eth_getTransactionReceipt', hash);
    const block = toQuantity(receipt?.blockNumber);
    if (block !== undefined) {
      return minedEvents(hash, block, toQuantity(receipt?.status) !== 0n);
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
  // Nodes prune their index by hash, so a transaction that it lacks may still be in its block.
  for (const { hash = '', life, transaction } of rivals) {
    if (
      isMined(life) &&
      life.block !== undefined &&
      minedCount > transaction.nonce &&
      (await isStillInBlock(node, hash, life.block, head))
    ) {
      return minedEvents(hash, life.block, life.stage === Stage.Confirmed);
    }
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

/** If the node has pruned the block as well, what was seen before stands. */
async function isStillInBlock(
  node: ChainNode,
  hash: string,
  number: bigint,
  head: bigint,
): Promise<boolean> {
  const block = await lookUp(
    node,
    'eth_getBlockByNumber',
    toHex(number),
    false,
  );
  return block
    ? isList(block.transactions) && block.transactions.includes(hash)
    : head - number >= REORG_DEPTH;
}

/** Only a result of null means that the node has no such thing. */
async function lookUp(
  node: ChainNode,
  method: string,
  ...params: Json[]
): Promise<Record<string, unknown> | undefined> {
  const answer = await node.call(method, ...params);
  if (answer !== null && !isRecord(answer)) {
    throw new TransportError(
      'invalid-response',
      `The node's answer to ${method} is not an object. Check \`rpcUrl\`.`,
    );
  }
  return answer ?? undefined;
}
