// What sites, and other plugins, call through their provider.
import { Queue } from '@keyward/keyring-api/internal';
import type { PluginCall, PluginPermission } from '@keyward/wallet';
import { optional, size, string, tuple } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { invalidParams, unauthorized } from '../errors.js';
import type { Host } from '../host.js';
import { provideSnap } from '../install.js';
import { json, jsonObject, parse, toJson } from '../parse.js';
import type { JsonObject } from '../parse.js';
import { forSite, withRpcCodes } from '../provider-methods.js';
import { MAX_PACKET_LENGTH } from '../sandbox/link.js';
import { isSnapId } from '../snap-id.js';
import { assertConnected, callPlugin, isConnected } from './call.js';
import { isPluginId, PLUGIN_PREFIX, readPluginId } from './id.js';
import { ASSETS_WORDS, manageAssets } from './permissions.js';

const MAX_PLUGINS = 10;

type Method = (call: PluginCall) => Promise<Json>;

const one = tuple([string()]);

const packet = tuple([string(), size(string(), 1, MAX_PACKET_LENGTH)]);

export function siteMethods(host: Host): Record<string, Method> {
  const { sessions } = host.plugins;
  const invoke = async (
    call: PluginCall,
    given: string,
    request: Json = null,
  ): Promise<Json> => {
    const { origin } = call;
    const id = readPluginId(given);
    assertConnected(host, origin, id);
    return callPlugin(host, id, 'onRpcRequest', { origin, request }, call);
  };
  // Pages often ask twice at once. They get one download and one prompt.
  const queues = new Map<string, Queue>();

  const methods: Record<string, Method> = {
    async wallet_enable(call) {
      const queue = queues.get(call.origin) ?? new Queue();
      queues.set(call.origin, queue);
      const task = async (): Promise<Json> => enable(host, call);
      return queue.run(task, host.lifetime, call.signal);
    },

    async wallet_getPlugins({ origin }) {
      return forSite(
        host.registry
          .list()
          .filter(({ id }) => isPluginId(id) && isConnected(host, origin, id)),
      );
    },

    async wallet_invokePlugin(call) {
      const struct = tuple([string(), optional(json)]);
      const [id, request] = parse(call.params, struct, 'params');
      return invoke(call, id, request);
    },

    async [`${PLUGIN_PREFIX}*`](call) {
      const { method, params = [] } = call;
      const [request] = parse(params, tuple([optional(json)]), 'params');
      return invoke(call, method.slice(PLUGIN_PREFIX.length), request);
    },

    wallet_openPluginApi: async (call) =>
      sessions.open(call, readPluginId(parse(call.params, one, 'params')[0])),

    async wallet_sendToPluginApi(call) {
      await sessions.toPlugin(call, ...parse(call.params, packet, 'params'));
      return null;
    },

    wallet_pollPluginApi: async ({ origin, params, signal }) =>
      sessions.poll(origin, parse(params, one, 'params')[0], signal),

    async wallet_closePluginApi({ origin, params }) {
      const [id] = parse(params, one, 'params');
      sessions.closeWhere((at) => at.id === id && at.origin === origin);
      return null;
    },
  };
  return Object.fromEntries(
    Object.entries(methods).map(([name, run]) => [
      name,
      withRpcCodes(async (call: PluginCall) => {
        refuseSnaps(call.origin);
        return run(call);
      }),
    ]),
  );
}

/** For `wallet_requestPermissions`. */
export function sitePermissions(host: Host): Record<string, PluginPermission> {
  const idIn = (name: string): string =>
    readPluginId(name.slice(PLUGIN_PREFIX.length));
  return {
    [`${PLUGIN_PREFIX}*`]: {
      describe: withRpcCodes(async ({ origin, name }) => {
        refuseSnaps(origin);
        return `Talk to the plugin ${idIn(name)}, and install it if need be`;
      }),
      // The wallet stores the connection itself, once all that was asked for is granted.
      grant: withRpcCodes(async ({ name, signal }) => {
        await provide(host, idIn(name), { signal });
        return [];
      }),
    },
    [manageAssets.name]: {
      describe: withRpcCodes(async ({ origin }) => {
        if (!isPluginId(origin)) {
          throw invalidParams(
            'Only a plugin can have wallet_manageAssets. Ask through one.',
          );
        }
        return ASSETS_WORDS;
      }),
    },
  };
}

async function provide(
  host: Host,
  snapId: string,
  requester: Parameters<typeof provideSnap>[2],
): ReturnType<typeof provideSnap> {
  const snap = await provideSnap(host, { snapId, range: '*' }, requester);
  await host.plugins.listeners.wake(snapId);
  return snap;
}

async function enable(
  host: Host,
  { origin, params = [], signal }: PluginCall,
): Promise<Json> {
  const [given] = parse(
    params,
    tuple([optional(jsonObject)]),
    'params of wallet_enable',
  );
  const wanted: JsonObject = given ?? { eth_accounts: {} };
  const { wallet_plugin: listed = {}, eth_accounts, ...rest } = wanted;
  const named = Object.keys(rest).filter((at) => at.startsWith(PLUGIN_PREFIX));
  const others = Object.entries(rest).filter(([key]) => !named.includes(key));
  const ids = [
    ...Object.keys(parse(listed, jsonObject, '`wallet_plugin`')),
    ...named.map((name) => name.slice(PLUGIN_PREFIX.length)),
  ].map(readPluginId);
  if (ids.length > MAX_PLUGINS) {
    throw invalidParams(
      `wallet_enable takes up to ${MAX_PLUGINS} plugins. Ask for fewer.`,
    );
  }
  const { request } = host.wallet.providerFor(origin);
  if (others.length > 0) {
    const asked = [Object.fromEntries(others)];
    await request({ method: 'wallet_requestPermissions', params: asked });
  }
  if (eth_accounts !== undefined) {
    await request({ method: 'eth_requestAccounts' });
  }
  const plugins = [];
  for (const id of ids) {
    plugins.push(await provide(host, id, { site: origin, signal }));
  }
  return toJson(
    {
      accounts: await request({ method: 'eth_accounts' }),
      permissions: await request({ method: 'wallet_getPermissions' }),
      plugins: forSite(plugins),
    },
    'result',
  );
}

/** Sites and plugins may use plugins. A snap neither installs nor calls one. */
function refuseSnaps(origin: string): void {
  if (isSnapId(origin) && !isPluginId(origin)) {
    throw unauthorized('A snap cannot connect to plugins. Ask from a site.');
  }
}
