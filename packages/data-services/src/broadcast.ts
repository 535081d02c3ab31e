import {
  invalidInput,
  isJsonObject,
  isList,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

import type { Endpoint } from './endpoint.js';
import { invalidResponse, RpcError, TransportError } from './errors.js';
import type { RpcRequest } from './json-rpc.js';

/** How a gateway, or a rollup's node, says that it lost the answer of the node behind it. */
const NO_VERDICT =
  /timed? ?out|deadline|internal|gateway|upstream|backend|unavailable|connection|\bEOF\b/iu;

/** Erigon's label on most of its plain refusals, and a contract's own words. */
const MISLEADING = /INTERNAL_ERROR: |execution reverted.*/gu;

/** Whether a node refused a transaction because it holds those very bytes. */
export function isAlreadyKnown(error: unknown): boolean {
  return (
    error instanceof RpcError &&
    /already.?(?:known|imported)|^known transaction|existing txn? with same hash/iu.test(
      error.message,
    )
  );
}

/**
 * Sends a signed transaction. The same bytes can be mined only once, so a
 * repeat is safe; but the node may refuse it because it took the first. To
 * report that as a failure would have the user pay twice.
 */
export async function broadcast(
  endpoint: Endpoint,
  request: RpcRequest,
  signal?: AbortSignal,
): Promise<Json> {
  const [raw] = isList(request.params) ? request.params : [];
  if (
    typeof raw !== 'string' ||
    !/^0x[0-9a-f]+$/iu.test(raw) ||
    raw.length % 2
  ) {
    throw invalidInput(
      '`params[0]` of eth_sendRawTransaction must be the signed transaction, as hex bytes.',
    );
  }
  // A blob transaction travels in a wrapper, so its hash is not that of `raw`.
  const isRepeatable = raw.slice(2, 4) !== '03';
  const answer = await endpoint.send(request, { signal, isRepeatable });
  if ('result' in answer) {
    if (
      typeof answer.result !== 'string' ||
      !/^0x[0-9a-f]{64}$/iu.test(answer.result)
    ) {
      throw invalidResponse('is not a transaction hash');
    }
    return answer.result;
  }
  const isLost = NO_VERDICT.test(answer.error.message.replace(MISLEADING, ''));
  if (!answer.isRepeat && !isLost) {
    throw answer.error;
  }
  if (!isRepeatable) {
    throw mayBeAccepted('the transaction');
  }
  const hash = `0x${bytesToHex(keccak_256(hexToBytes(raw.slice(2))))}`;
  if (isAlreadyKnown(answer.error)) {
    return hash;
  }
  const isKnown = await knows(endpoint, hash, signal);
  if (isKnown) {
    return hash;
  }
  // Behind a balancer, one node may have mined it while another has not seen it.
  if (isLost || isKnown === undefined || /nonce/iu.test(answer.error.message)) {
    throw mayBeAccepted(`transaction ${hash}`);
  }
  throw answer.error;
}

function mayBeAccepted(subject: string): TransportError {
  return new TransportError(
    'network',
    `The node's answer was lost, so ${subject} may have been accepted. Look it up before sending another.`,
  );
}

async function knows(
  endpoint: Endpoint,
  hash: string,
  signal?: AbortSignal,
): Promise<boolean | undefined> {
  try {
    return isJsonObject(
      await endpoint.read(
        { method: 'eth_getTransactionByHash', params: [hash] },
        signal,
      ),
    );
  } catch (error) {
    if (error instanceof RpcError || error instanceof TransportError) {
      return undefined;
    }
    throw error;
  }
}
