import type { Messenger } from '@metamask/messenger';
import type { Json } from '@metamask/utils';

import { requestBroadcast } from './broadcast.js';
import type { ServiceOptions } from './chains.js';
import { Chains } from './chains.js';
import type { RpcRequest } from './json-rpc.js';
import { readRequest, unwrap } from './json-rpc.js';
import type { RequestOptions } from './policy.js';
import { readRequestOptions } from './policy.js';
import type { Quantity } from './quantity.js';

const NAME = 'RpcService';

// Standard methods only read, but for those that send or that move a filter on.
const REPEATABLE = /^(?:eth|net|web3)_(?!send|submit|getFilterChanges)/u;

export type RpcServiceActions = {
  type: `${typeof NAME}:request`;
  handler: RpcService['request'];
};

export type RpcServiceMessenger = Messenger<typeof NAME, RpcServiceActions>;

/** Makes any JSON-RPC call to a chain's node. */
export class RpcService {
  readonly name = NAME;

  readonly #chains: Chains;

  constructor(options: ServiceOptions<RpcServiceMessenger>) {
    this.#chains = new Chains(options, NAME);
    options.messenger.registerMethodActionHandlers(this, ['request']);
  }

  /** Resolves to the node's result. Rejects with its `RpcError`, or a `TransportError`. */
  async request(
    chainId: Quantity,
    request: RpcRequest,
    options?: RequestOptions,
  ): Promise<Json> {
    const { endpoint } = this.#chains.get(chainId);
    const call = readRequest(request);
    const given = readRequestOptions(options);
    if (call.method === 'eth_sendRawTransaction') {
      return requestBroadcast(endpoint, call, given);
    }
    const isRepeatable = REPEATABLE.test(call.method);
    return unwrap(await endpoint.send(call, { ...given, isRepeatable }));
  }
}
