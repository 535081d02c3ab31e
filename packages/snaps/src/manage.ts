import { KeyringError } from '@keyward/keyring-api';
import { readString } from '@keyward/keyring-api/internal';
import { ProviderError } from '@keyward/wallet';
import { enums, object, optional, string } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { connectedOrigins, setConnected } from './connections.js';
import { webUrl } from './download.js';
import { invalidParams } from './errors.js';
import { callRpc, rpcRequest, WALLET_ORIGIN } from './handlers/rpc.js';
import type { Host } from './host.js';
import { provideSnap, readWish } from './install.js';
import { json, parse, toJson } from './parse.js';
import { isPluginId } from './plugins/id.js';
import { recordsPlace } from './plugins/records.js';
import { grantsOf } from './snap.js';
import type { Snap } from './snap.js';
import type { UserEvent } from './ui/interface.js';

export type SnapInfo = {
  id: string;
  version: string;
  name: string;
  description: string;
  enabled: boolean;
  /** The names of those granted. */
  permissions: string[];
  /** What those allow, in the words that the user approved. */
  grants: string[];
  /** In the manifest, but not granted. */
  unsupportedPermissions: string[];
  /** The sites and snaps that may call it. */
  origins: string[];
};

export type ManagementApi = {
  list(): SnapInfo[];
  /** Installs or updates, once the user approves. It connects no site. */
  install(snapId: string, versionRange?: string): Promise<SnapInfo>;
  /** Calls `onRpcRequest` as the wallet itself. */
  invoke(
    snapId: string,
    request: { method: string; params?: unknown },
  ): Promise<Json>;
  enable(snapId: string): Promise<void>;
  /** Stops the snap. Its state and connections stay. */
  disable(snapId: string): Promise<void>;
  disconnect(snapId: string, origin: string): Promise<void>;
  /** Deletes the snap, with its state and its permissions. */
  remove(snapId: string): Promise<void>;
  /** Tells a snap what the user did in its open dialog. */
  sendInput(confirmationId: string, event: UserEvent): Promise<void>;
};

const userEvent = object({
  type: enums(['ButtonClickEvent', 'InputChangeEvent', 'FormSubmitEvent']),
  name: string(),
  value: optional(json),
});

export function managementApi(host: Host): ManagementApi {
  const { wallet, registry, change } = host;
  const describe = (snap: Snap): SnapInfo => ({
    id: snap.id,
    version: snap.version,
    name: snap.name,
    description: snap.description,
    enabled: snap.enabled,
    permissions: Object.keys(snap.permissions),
    grants: grantsOf(snap).map(({ text }) => text),
    unsupportedPermissions: [...snap.unsupportedPermissions],
    origins: connectedOrigins(wallet, snap.id),
  });
  return {
    list: () => registry.list().map(describe),

    async install(snapId, range) {
      try {
        return describe(await provideSnap(host, readWish(snapId, range), {}));
      } catch (error) {
        // The wallet words a failed unlock for a site.
        throw error instanceof ProviderError
          ? new KeyringError('locked', 'The wallet is locked. Unlock it first.')
          : error;
      }
    },

    async invoke(snapId, given) {
      const request = parse(toJson(given, 'request'), rpcRequest, 'request');
      return callRpc(host, WALLET_ORIGIN, snapId, request);
    },

    enable: async (snapId) =>
      change(async () =>
        registry.save({ ...registry.get(snapId), enabled: true }),
      ),

    disable: async (snapId) => change(async () => disable(host, snapId)),

    disconnect: async (snapId, origin) =>
      change(async () => {
        const { id } = registry.get(snapId);
        const text = readString(origin, 'origin');
        const site = isPluginId(text) ? undefined : webUrl(text)?.origin;
        await setConnected(wallet, site ?? text, id, false);
      }),

    remove: async (snapId) =>
      change(async () => {
        // The record goes last, so that a removal that fails can be made again.
        await disable(host, snapId);
        for (const origin of connectedOrigins(wallet, snapId)) {
          await setConnected(wallet, origin, snapId, false);
        }
        await wallet.permissions.revoke(snapId);
        await host.states.clear({ snapId, encrypted: true });
        await host.states.clear({ snapId, encrypted: false });
        await host.states.clear(recordsPlace(snapId));
        await registry.remove(registry.get(snapId));
      }),

    async sendInput(confirmationId, given) {
      const {
        type,
        name,
        value = null,
      } = parse(toJson(given, 'event'), userEvent, 'event');
      const showing = host.interfaces.inConfirmation(confirmationId)?.showing;
      if (!showing) {
        throw invalidParams(
          "`confirmationId` must be the id of a snap's open dialog.",
        );
      }
      await showing.send(
        type === 'InputChangeEvent' ? { type, name, value } : { type, name },
      );
    },
  };
}

async function disable({ registry, runner }: Host, id: string): Promise<void> {
  await registry.save({ ...registry.get(id), enabled: false });
  runner.stop(id, 'was disabled or removed. Check it in the wallet');
}
