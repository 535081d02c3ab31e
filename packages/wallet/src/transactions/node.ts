import { TransportError } from '@keyward/data-services';
import { toQuantity } from '@keyward/data-services/internal';
import type { Json } from '@metamask/utils';

import type { Parts } from '../parts.js';

export type ChainNode = {
  call(method: string, ...params: Json[]): Promise<Json>;
  quantity(method: string, ...params: Json[]): Promise<bigint>;
};

/**
 * One chain's node. Calls stop when `signal` fires or the wallet is destroyed.
 *
 * @param origin - The dapp whose input the calls run, if any.
 */
export function nodeOf(
  { messenger, originNodes, lifetime }: Parts,
  chainId: string,
  signal?: AbortSignal,
  origin?: string,
): ChainNode {
  const call: ChainNode['call'] = async (method, ...params) => {
    lifetime.check(signal);
    // A signal for each call, as Node warns when many calls listen to one.
    const abort = new AbortController();
    const request = { method, params };
    const options = { signal: abort.signal };
    const answer =
      origin === undefined
        ? messenger.call('RpcService:request', chainId, request, options)
        : originNodes.of(origin).request(chainId, request, options);
    try {
      return await lifetime.race(answer, signal);
    } finally {
      abort.abort();
    }
  };
  return {
    call,
    quantity: async (method, ...params): Promise<bigint> => {
      const quantity = toQuantity(await call(method, ...params));
      if (quantity === undefined) {
        throw new TransportError(
          'invalid-response',
          `The node's answer to ${method} is not a number. Check \`rpcUrl\`.`,
        );
      }
      return quantity;
    },
  };
}
