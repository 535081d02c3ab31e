import { RpcService } from '../src/index.js';
import { setup } from './node.js';

export const CHAIN = 31337;

export const RATE_LIMIT = {
  error: { code: -32005, message: 'project ID request rate exceeded' },
};

/**
 * A hosted provider in front of anvil. A call goes through unless `faults` has
 * a handler for its method. A handler gets a function that passes the call on,
 * and returns the response's fields, or throws to break the connection.
 */
export function gateway(anvil, faults = {}) {
  const methods = [];
  const respond = async (call) => {
    methods.push(call.method);
    const passOn = async () => {
      const response = await fetch(anvil.url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(call),
      });
      return response.json();
    };
    const fault = faults[call.method] ?? passOn;
    return { jsonrpc: '2.0', id: call.id, ...(await fault(passOn, call)) };
  };
  const connect = (Service) =>
    setup(Service, {
      chains: [{ chainId: CHAIN, rpcUrl: anvil.url }],
      fetch: async (_url, { body }) =>
        Response.json(await respond(JSON.parse(body))),
    }).service;
  const rpc = connect(RpcService);
  return {
    methods,
    connect,
    call: async (method, ...params) => rpc.request(CHAIN, { method, params }),
  };
}

/** A handler that uses each of `handlers` in turn, and then the last one again. */
export function inTurn(...handlers) {
  let count = 0;
  return async (...args) => {
    count += 1;
    return (handlers[count - 1] ?? handlers.at(-1))(...args);
  };
}

export const passOn = async (forward) => forward();

export const rateLimit = () => RATE_LIMIT;

export function breakConnection() {
  throw new TypeError('fetch failed');
}
