// What sites call through their provider.
import { Queue } from '@keyward/keyring-api/internal';
import { ProviderError } from '@keyward/wallet';
import type { PluginCall } from '@keyward/wallet';
import { optional, record, string, type } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { invokeKeyring } from './accounts/sites.js';
import { connectedSnaps } from './connections.js';
import {
  invalidParams,
  quote,
  SnapError,
  unauthorized,
  unsupported,
} from './errors.js';
import { callRpc, invocation } from './handlers/rpc.js';
import type { Host } from './host.js';
import { provideSnap, readWish } from './install.js';
import { parse, toJson } from './parse.js';
import { isSnapId, readSnapId } from './snap-id.js';
import type { Snap } from './snap.js';

const MAX_SNAPS = 10;

const wishList = record(string(), type({ version: optional(string()) }));

type Method = (call: PluginCall) => Promise<Json>;

export function providerMethods(host: Host): Record<string, Method> {
  const { wallet, registry, lifetime } = host;
  // Pages often ask twice at once. They get one download and one prompt.
  const queues = new Map<string, Queue>();

  const invoke: Method = async ({ origin, method, params, signal }) => {
    const { snapId, request } = parse(
      params,
      invocation,
      `params of ${method}`,
    );
    if (!connectedSnaps(wallet, origin).includes(readSnapId(snapId))) {
      throw unauthorized(
        `This site is not connected to ${snapId}. Call wallet_requestSnaps first.`,
      );
    }
    return callRpc(host, origin, snapId, request, { signal });
  };

  const methods: Record<string, Method> = {
    wallet_invokeSnap: invoke,
    wallet_snap: invoke,
    wallet_invokeKeyring: async (call) => invokeKeyring(host, call),

    async wallet_getSnaps({ origin }) {
      const ids = connectedSnaps(wallet, origin);
      return forSite(registry.list().filter(({ id }) => ids.includes(id)));
    },

    async wallet_requestSnaps({ origin, method, params, signal }) {
      const wishes = Object.entries(
        parse(params, wishList, `params of ${method}`),
      ).map(([id, { version }]) => readWish(id, version));
      if (wishes.length === 0 || wishes.length > MAX_SNAPS) {
        throw invalidParams(
          `${method} takes 1 to ${MAX_SNAPS} snaps, as in { "npm:my-snap": {} }.`,
        );
      }
      const queue = queues.get(origin) ?? new Queue();
      queues.set(origin, queue);
      const provideAll = async (): Promise<Json> => {
        const snaps = [];
        for (const wish of wishes) {
          snaps.push(await provideSnap(host, wish, { site: origin, signal }));
        }
        return forSite(snaps);
      };
      return queue.run(provideAll, lifetime, signal);
    },
  };
  return Object.fromEntries(
    Object.entries(methods).map(([name, run]) => [
      name,
      withRpcCodes(sitesOnly(run)),
    ]),
  );
}

/** Through its provider, a snap would pass for a site, and could install snaps. */
function sitesOnly(run: Method): Method {
  return async (call) => {
    if (isSnapId(call.origin)) {
      throw unsupported(
        `The method ${quote(call.method)} is for sites. A snap calls another with snap.request.`,
      );
    }
    return run(call);
  };
}

export function withRpcCodes<Call, Result>(
  run: (call: Call) => Promise<Result>,
): (call: Call) => Promise<Result> {
  return async (call) => {
    try {
      return await run(call);
    } catch (error) {
      throw error instanceof SnapError
        ? new ProviderError(error.rpcCode, error.message, error.data)
        : error;
    }
  };
}

/** MetaMask's shape, and what this wallet did not grant. */
export function forSite(snaps: readonly Snap[]): Json {
  const described = snaps.map((snap): [string, Json] => [
    snap.id,
    {
      id: snap.id,
      version: snap.version,
      enabled: snap.enabled,
      blocked: false,
      initialPermissions: toJson(snap.permissions, 'permissions'),
      unsupportedPermissions: [...snap.unsupportedPermissions],
    },
  ]);
  return Object.fromEntries(described);
}
