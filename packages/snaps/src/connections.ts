// Which origin may call which snap. It is kept as the wallet's permission
// `wallet_snap`, in MetaMask's shape, so EIP-2255 lists and revokes it. A 2019
// plugin has a permission of its own, `wallet_plugin_<id>`.
import { isJsonObject } from '@keyward/keyring-api/internal';
import type { PluginContext } from '@keyward/wallet';

import { isPluginId, PLUGIN_PREFIX, pluginNamedBy } from './plugins/id.js';

const PERMISSION = 'wallet_snap';

const CAVEAT = 'snapIds';

type Wallet = Pick<PluginContext, 'permissions'>;

export function connectedSnaps(wallet: Wallet, origin: string): string[] {
  const plugins = namesOf(wallet, origin).flatMap(
    (name) => pluginNamedBy(name) ?? [],
  );
  return [...inCaveat(wallet, origin), ...plugins];
}

function namesOf(wallet: Wallet, origin: string): string[] {
  return wallet.permissions
    .list(origin)
    .map(({ parentCapability }) => parentCapability);
}

function inCaveat(wallet: Wallet, origin: string): string[] {
  const ids = wallet.permissions
    .list(origin)
    .find(({ parentCapability }) => parentCapability === PERMISSION)
    ?.caveats.find(({ type }) => type === CAVEAT)?.value;
  return isJsonObject(ids) ? Object.keys(ids) : [];
}

export function connectedOrigins(wallet: Wallet, snapId: string): string[] {
  return wallet.permissions
    .origins()
    .filter((origin) => connectedSnaps(wallet, origin).includes(snapId));
}

export async function setConnected(
  wallet: Wallet,
  origin: string,
  snapId: string,
  isConnected: boolean,
): Promise<void> {
  if (connectedSnaps(wallet, origin).includes(snapId) === isConnected) {
    return;
  }
  if (isPluginId(snapId)) {
    const names = namesOf(wallet, origin).filter(
      (name) => pluginNamedBy(name) === snapId,
    );
    await (isConnected
      ? wallet.permissions.grant(origin, { [PLUGIN_PREFIX + snapId]: [] })
      : wallet.permissions.revoke(origin, names));
    return;
  }
  const before = inCaveat(wallet, origin);
  const ids = isConnected
    ? [...before, snapId]
    : before.filter((id) => id !== snapId);
  const value = Object.fromEntries(ids.map((id) => [id, {}]));
  await (ids.length === 0
    ? wallet.permissions.revoke(origin, [PERMISSION])
    : wallet.permissions.grant(origin, {
        [PERMISSION]: [{ type: CAVEAT, value }],
      }));
}
