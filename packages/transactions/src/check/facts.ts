import type { Fees } from '@keyward/data-services';
import { fetchDataFee, toQuantity } from '@keyward/data-services/internal';
import { toRpcForm } from '@keyward/eth-signing/internal';
import type { TransactionRequest } from '@keyward/eth-signing/internal';
import { isRecord, withTimeout } from '@keyward/keyring-api/internal';

import { hasAllFees } from '../draft/draft.js';
import type { Draft } from '../draft/draft.js';
import type { Entry } from '../entry.js';
import type { Job } from '../job.js';
import { assertChain, ifAnswered, nodeOf, PATIENCE_MS } from '../node.js';
import type { ChainNode } from '../node.js';
import { fetchNextNonce, firstFreeNonce } from '../nonces.js';

/** How things stood at one moment. What the node did not answer is undefined. */
export type Facts = {
  now: number;
  symbol: string;
  willBroadcast: boolean;
  /** The account's watched transactions. */
  sent: readonly Entry[];
  nextNonce?: bigint;
  /** The nonce that the account's next mined transaction must have. */
  minedCount?: bigint;
  balance?: bigint;
  fees?: Fees;
  block?: { gasLimit: bigint; hasBaseFee: boolean };
  estimate?: bigint;
  /** Why there is no estimate. */
  estimateError?: unknown;
  hasDataFee?: boolean;
  /** What a rollup charges beside the gas. It is zero on other chains. */
  dataFee?: bigint;
};

/**
 * Asks the node for all that filling in and the checks need, at once. It rejects
 * only for want of something that has to be filled in, or on the wrong chain.
 */
export async function gatherFacts(
  job: Job,
  draft: Draft,
  nextNonce: bigint | undefined,
): Promise<Facts> {
  const { host, store, requester, chainId, from, willBroadcast } = job;
  const { signal } = requester;
  const node = nodeOf(host, chainId, { signal, background: true });
  const needsFees = !hasAllFees(draft) && !draft.replaces;
  const answers = Promise.all([
    ifAnswered(node.quantity('eth_getTransactionCount', from, 'latest')),
    ifAnswered(node.quantity('eth_getBalance', from, 'latest')),
    ifAnswered(fetchBlock(node)),
    needsFees
      ? nodeOf(host, chainId, { signal }).fees()
      : ifAnswered(node.fees()),
    estimateGas(job, draft),
    ifAnswered(chargesDataFee(node, draft.parsed)),
  ]);
  // The wrong chain comes first, as it would be the cause of any other failure.
  answers.catch(() => undefined);
  await assertChain(node, chainId);
  const [minedCount, balance, block, fees, estimate, hasDataFee] =
    await answers;
  const sent = store.watched(chainId, from);
  return {
    now: Date.now(),
    symbol: requester.chain.symbol,
    willBroadcast,
    sent,
    // Another site's transaction may have gone out while the node was asked.
    nextNonce:
      nextNonce === undefined ? undefined : firstFreeNonce(sent, nextNonce),
    minedCount,
    balance,
    block,
    fees,
    ...estimate,
    hasDataFee,
  };
}

/** The next nonce, which can be done without if the draft has its own. */
export async function nextNonceFor(
  job: Job,
  draft: Draft,
): Promise<bigint | undefined> {
  const next = fetchNextNonce(job);
  return draft.given.has('nonce') ? ifAnswered(next) : next;
}

/** The data fee depends on the filled-in transaction, so a rollup is asked for it after the other facts. */
export async function dataFeeOf(
  { host, requester, chainId }: Job,
  { hasDataFee }: Facts,
  { unsigned }: TransactionRequest,
): Promise<bigint | undefined> {
  if (!hasDataFee) {
    return hasDataFee === false ? 0n : undefined;
  }
  const node = nodeOf(host, chainId, {
    signal: requester.signal,
    background: true,
  });
  return ifAnswered(fetchDataFee(node.call, unsigned));
}

async function chargesDataFee(
  node: ChainNode,
  { unsigned }: TransactionRequest,
): Promise<boolean> {
  return (await fetchDataFee(node.call, unsigned)) !== undefined;
}

async function fetchBlock(node: ChainNode): Promise<Facts['block']> {
  const block = await node.call('eth_getBlockByNumber', 'latest', false);
  const { gasLimit: limit, baseFeePerGas } = isRecord(block) ? block : {};
  const gasLimit = toQuantity(limit);
  return gasLimit
    ? { gasLimit, hasBaseFee: toQuantity(baseFeePerGas) !== undefined }
    : undefined;
}

/** An estimate runs the transaction, so it also shows a revert when the gas is given. */
async function estimateGas(
  { host, requester, chainId }: Job,
  draft: Draft,
): Promise<Pick<Facts, 'estimate' | 'estimateError'>> {
  const { address, transaction: tx } = draft.parsed;
  const isNeeded = !draft.given.has('gas') && draft.fallbackGas === undefined;
  const { signal, origin } = requester;
  const node = nodeOf(host, chainId, { signal, origin, background: !isNeeded });
  const answer = node.quantity(
    'eth_estimateGas',
    toRpcForm({
      from: address,
      to: tx.to,
      value: tx.value,
      data: tx.data,
      ...(tx.type !== 0 &&
        tx.accessList.length > 0 && { accessList: tx.accessList }),
      ...(tx.type === 3 && { blobVersionedHashes: tx.blobVersionedHashes }),
      ...(tx.type === 4 && { authorizationList: tx.authorizationList }),
    }),
    // Some nodes estimate on their pending block, where the original has already run.
    ...(draft.replaces ? ['latest'] : []),
  );
  if (isNeeded) {
    return { estimate: await answer };
  }
  return withTimeout(answer, PATIENCE_MS).then(
    (estimate) => ({ estimate }),
    (estimateError: unknown) => ({ estimateError }),
  );
}
