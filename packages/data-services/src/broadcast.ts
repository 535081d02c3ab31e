import { isList, isRecord } from '@keyward/keyring-api/internal';
import type { Hex, Json } from '@metamask/utils';

import type { Endpoint } from './endpoint.js';
import {
  invalidResponse,
  isNodeFailure,
  RpcError,
  TransportError,
} from './errors.js';
import type { RpcCall, RpcRequest } from './json-rpc.js';
import { classifyNodeError } from './node-errors/classify.js';
import { NodeErrorKind } from './node-errors/kind.js';
import type { RequestOptions } from './policy.js';
import {
  isBlobTransaction,
  readTransactionBytes,
  transactionHash,
} from './transaction-bytes.js';

/**
 * What came of one broadcast. `refused` speaks of this broadcast alone: a copy
 * that was sent earlier may still be mined. An `uncertain` transaction must be
 * watched, and its nonce kept.
 */
export type BroadcastResult =
  | { outcome: 'accepted'; hash: Hex }
  | { outcome: 'refused'; hash: Hex; kind: NodeErrorKind; error: unknown }
  | { outcome: 'uncertain'; hash: Hex; error: unknown };

type LookUpResult = 'held' | 'absent' | 'unanswered';

/** Faults in the bytes themselves, for which any node refuses any copy. */
const MALFORMED = [
  NodeErrorKind.Invalid,
  NodeErrorKind.WrongChain,
  NodeErrorKind.UnsupportedType,
  NodeErrorKind.GasTooLow,
];

/** A refusal that `RpcService` has already looked up, so that nobody does so again. */
class ConfirmedRefusal extends RpcError {}

/**
 * Broadcasts a signed transaction through `RpcService`, and says what came of
 * it. It rejects only if `raw` is not hex bytes.
 */
export async function sendSignedTransaction(
  call: RpcCall,
  raw: string,
): Promise<BroadcastResult> {
  const hash = transactionHash(raw);
  try {
    await call('eth_sendRawTransaction', raw);
    return { outcome: 'accepted', hash };
  } catch (error) {
    const isRefused =
      error instanceof ConfirmedRefusal ||
      (error instanceof TransportError && !error.mayHaveArrived);
    if (isRefused) {
      return {
        outcome: 'refused',
        hash,
        kind: classifyNodeError(error),
        error,
      };
    }
    const uncertain = { outcome: 'uncertain', hash, error } as const;
    // A gateway may have passed it on twice, and given the refusal of the repeat.
    return error instanceof RpcError
      ? checkRefusal(call, hash, error, { isRepeat: false }).catch(
          () => uncertain,
        )
      : uncertain;
  }
}

/**
 * `eth_sendRawTransaction` as `RpcService` makes it. The same bytes can be mined
 * only once, so a retry is safe, but the node may refuse the retry because it
 * took the first attempt. To report that as a failure would have the user pay
 * twice. A plain refusal of the first attempt is passed on as it is.
 */
export async function requestBroadcast(
  endpoint: Endpoint,
  request: RpcRequest,
  options: RequestOptions,
): Promise<Json> {
  const [raw] = isList(request.params) ? request.params : [];
  const bytes = readTransactionBytes(
    raw,
    '`params[0]` of eth_sendRawTransaction',
  );
  const hash = transactionHash(bytes);
  // Each blob is 128 kB, which is too much to upload again on a chance.
  const isRepeatable = !isBlobTransaction(bytes);
  const answer = await endpoint.send(request, { ...options, isRepeatable });
  if ('result' in answer) {
    if (
      typeof answer.result !== 'string' ||
      !/^0x[0-9a-f]{64}$/iu.test(answer.result)
    ) {
      throw invalidResponse('is not a transaction hash');
    }
    return hash;
  }
  const { error, isRepeat } = answer;
  if (!isRepeat && classifyNodeError(error) !== NodeErrorKind.Unknown) {
    throw error;
  }
  const { outcome } = await checkRefusal(
    async (method, ...params) => endpoint.read({ method, params }, options),
    hash,
    error,
    { isRepeat },
  );
  if (outcome === 'accepted') {
    return hash;
  }
  throw outcome === 'refused'
    ? new ConfirmedRefusal(error)
    : new TransportError(
        'network',
        `Transaction ${hash} may have been accepted. Look it up before sending another. The node's last answer was: ${error.message}`,
      );
}

/**
 * Finds out whether a node's error means that the transaction was not taken.
 * `isRepeat` says that an earlier attempt, whose answer was lost, may have arrived.
 */
async function checkRefusal(
  call: RpcCall,
  hash: Hex,
  error: RpcError,
  { isRepeat }: { isRepeat: boolean },
): Promise<BroadcastResult> {
  const kind = classifyNodeError(error);
  const found =
    kind === NodeErrorKind.AlreadyKnown ? 'held' : await lookUp(call, hash);
  if (found === 'held') {
    return { outcome: 'accepted', hash };
  }
  return isConclusive(kind, found, isRepeat)
    ? { outcome: 'refused', hash, kind, error }
    : { outcome: 'uncertain', hash, error };
}

/** Whether a refusal proves that no node took a transaction which the look-up did not find. */
function isConclusive(
  kind: NodeErrorKind,
  found: LookUpResult,
  isRepeat: boolean,
): boolean {
  if (MALFORMED.includes(kind)) {
    return true;
  }
  if (isRepeat) {
    // The first attempt may have reached another node behind the same URL. Nodes
    // agree on a balance, but their pools differ, and a mined copy uses the nonce.
    return kind === NodeErrorKind.InsufficientFunds && found === 'absent';
  }
  if (
    kind === NodeErrorKind.RateLimited ||
    kind === NodeErrorKind.MethodNotFound
  ) {
    // No attempt got as far as a pool, and the look-up is apt to be turned away too.
    return true;
  }
  return kind !== NodeErrorKind.Unknown && found === 'absent';
}

/** Only a result of null means that the node has no such transaction. */
async function lookUp(call: RpcCall, hash: Hex): Promise<LookUpResult> {
  try {
    const found = await call('eth_getTransactionByHash', hash);
    if (found === null) {
      return 'absent';
    }
    return isRecord(found) ? 'held' : 'unanswered';
  } catch (error) {
    if (isNodeFailure(error)) {
      return 'unanswered';
    }
    throw error;
  }
}
