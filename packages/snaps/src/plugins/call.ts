import type { PluginCall } from '@keyward/wallet';
import type { Json } from '@metamask/utils';

import { connectedSnaps } from '../connections.js';
import { unauthorized } from '../errors.js';
import { nextHop } from '../hops.js';
import type { Host } from '../host.js';
import type { PluginHandler } from '../sandbox/protocol.js';
import { pluginApi } from './permissions.js';

/** Starts the plugin if need be. `caller` is left out when the wallet itself calls. */
export async function callPlugin(
  { runner }: Host,
  id: string,
  name: PluginHandler,
  args: Json,
  caller?: Pick<PluginCall, 'origin' | 'signal'>,
): Promise<Json> {
  const hops = caller === undefined ? 0 : nextHop(runner, caller.origin);
  return runner.call(id, { names: [name], permission: pluginApi }, args, {
    hops,
    signal: caller?.signal,
  });
}

export function isConnected(host: Host, origin: string, id: string): boolean {
  return connectedSnaps(host.wallet, origin).includes(id);
}

export function assertConnected(host: Host, origin: string, id: string): void {
  if (!isConnected(host, origin, id)) {
    throw unauthorized(
      `This site is not connected to ${id}. Call wallet_enable first.`,
    );
  }
}
