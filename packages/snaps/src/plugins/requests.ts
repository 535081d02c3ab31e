// What a plugin's `wallet` asks of the host.
import { own } from '@keyward/keyring-api/internal';
import { array, size, string, tuple } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { quote, unsupported } from '../errors.js';
import { rpcRequest } from '../handlers/rpc.js';
import type { Asker } from '../host.js';
import { json, parse } from '../parse.js';
import type { Permission } from '../permissions/permission.js';
import type { PluginHandler } from '../sandbox/protocol.js';
import { showDialog } from '../ui/dialog.js';
import { getAppKey } from './app-key.js';
import { changeAsset } from './assets.js';
import { addAudit } from './audits.js';
import { alert, confirm, pluginApi } from './permissions.js';
import { writeState } from './state.js';

type Request = (params: Json, asker: Asker) => Json | Promise<Json>;

/** The controllers' methods that the beta offered. `metamask_` came before any of them. */
const PRIVATE = /^(metamask_|(getState|getTxById|getFilteredTxList)$)/u;

const FOR_CALLERS: PluginHandler[] = [
  'onRpcRequest',
  'onApiOpen',
  'onApiPacket',
];

const words = tuple([size(string(), 0, 10_000)]);

const name = tuple([string()]);

const packets = array(tuple([string(), string()]));

function dialog(
  permission: Permission,
  kind: 'alert' | 'confirmation',
): Request {
  return async (params, asker) => {
    permission.require(asker.snap);
    const [value] = parse(params, words, `params of ${permission.name}`);
    const { host, instance } = asker;
    const shown = host.interfaces.create(instance, { type: 'text', value });
    return showDialog(asker, shown, { kind, placeholder: '' });
  };
}

const METHODS: Record<string, Request> = {
  alert: dialog(alert, 'alert'),
  confirm: dialog(confirm, 'confirmation'),
  wallet_manageAssets: changeAsset,
  addAddressAudit: addAudit,
  getAppKey: async (_params, asker) => getAppKey(asker),

  async updatePluginState(params, { host, snap }) {
    const [state] = parse(params, tuple([json]), 'state');
    await writeState(host.states, snap.id, state);
    return null;
  },

  'host:started'(_params, asker) {
    asker.host.plugins.listeners.started(asker);
    return null;
  },

  'host:listen'(params, asker) {
    asker.host.plugins.listeners.listen(asker, parse(params, name, 'event')[0]);
    return null;
  },

  /** Waits without prompting. */
  async 'host:whenUnlocked'(_params, { host, instance, signal }) {
    const { keyringController, messenger } = host.wallet;
    if (!keyringController.state.isUnlocked) {
      const unlocked = new Promise<void>((resolve) => {
        const done = (): void => {
          signal.removeEventListener('abort', done);
          messenger.unsubscribe('KeyringController:unlock', done);
          resolve();
        };
        signal.addEventListener('abort', done);
        messenger.subscribe('KeyringController:unlock', done);
      });
      // A caller makes the plugin prompt instead, so this wait does not hold a caller's clock.
      await instance.waitFor(
        unlocked,
        () => !FOR_CALLERS.some((handler) => instance.isAnswering(handler)),
      );
    }
    return null;
  },

  async 'host:whenClosed'(params, asker) {
    const [id] = parse(params, name, 'session');
    await asker.host.plugins.sessions.whenClosed(asker, id);
    return null;
  },

  'host:toSites'(params, asker) {
    for (const [id, packet] of parse(params, packets, 'packets')) {
      asker.host.plugins.sessions.toSite(asker, id, packet);
    }
    return null;
  },
};

/** @param toProvider - Answers the methods that are not the plugin API's own. */
export async function servePlugin(
  payload: Json,
  asker: Asker,
  toProvider: () => Promise<Json>,
): Promise<Json> {
  pluginApi.require(asker.snap);
  const { method, params = [] } = parse(payload, rpcRequest, 'request');
  if (PRIVATE.test(method)) {
    throw unsupported(
      `The method ${quote(method)} would expose the wallet's private state, and is refused. Use the provider's methods.`,
    );
  }
  // A plugin may ask outside any call, from a timer or as it starts.
  const release = asker.instance.keepAlive(() => undefined);
  try {
    const request = own(METHODS, method);
    return await (request ? request(params, asker) : toProvider());
  } finally {
    release();
  }
}
