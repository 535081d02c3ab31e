import { optional, string, type } from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { quote, unauthorized } from '../errors.js';
import type { Host } from '../host.js';
import type { Caller } from '../open-calls.js';
import { json, shortText } from '../parse.js';
import type { JsonObject } from '../parse.js';
import { acceptsCaller, rpc } from '../permissions/rpc.js';
import type { Handler } from '../runner.js';

/** Published snaps know the wallet itself by this origin, which no site can have. */
export const WALLET_ORIGIN = 'metamask';

export const rpcRequest = type({ method: shortText, params: optional(json) });

export const invocation = type({ snapId: string(), request: rpcRequest });

const onRpcRequest: Handler = { names: ['onRpcRequest'], permission: rpc };

export async function callRpc(
  { registry, runner }: Host,
  origin: string,
  snapId: string,
  { method, params }: Infer<typeof rpcRequest>,
  caller?: Caller,
): Promise<Json> {
  const snap = registry.get(snapId);
  if (origin !== WALLET_ORIGIN && !acceptsCaller(snap, origin)) {
    throw unauthorized(
      `The snap ${snapId} takes no requests from ${quote(origin)}. Its endowment:rpc must allow that.`,
    );
  }
  const given: JsonObject = params === undefined ? {} : { params };
  return runner.call(
    snapId,
    onRpcRequest,
    {
      origin,
      request: { jsonrpc: '2.0', id: 1, method, ...given },
    },
    caller,
  );
}
