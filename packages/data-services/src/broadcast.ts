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

/** Whether a node refused a transaction because it holds those very bytes. */
export function isAlreadyKnown(error: unknown): boolean {
  return (
    error instanceof RpcError &&
    /already.?(?:known|imported)|^known transaction/iu.test(error.message)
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
  if (!answer.isRepeat) {
    throw answer.error;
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
  if (isKnown === undefined || /nonce/iu.test(answer.error.message)) {
    throw new TransportError(
      'network',
      `The node's first answer was lost, so transaction ${hash} may have been accepted. Look it up before sending another.`,
    );
  }
  throw answer.error;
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
