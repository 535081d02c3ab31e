// These stay out of the snaps' table, so that no snap's manifest can ask for them.
import { definePermission, noCaveat } from '../permissions/permission.js';
import type { Permission } from '../permissions/permission.js';

function plain(name: string, ...texts: string[]): Permission {
  return definePermission({ name, caveat: noCaveat, describe: () => texts });
}

/** Every plugin has this, and nothing else does. */
export const pluginApi = plain(
  'endowment:plugin',
  'Keep running in the background, and know when you unlock',
  'Store data of its own, unencrypted',
  'Derive a key that is unique to this plugin',
);

export const alert = plain('alert', 'Show you messages');

export const confirm = plain('confirm', 'Ask you to confirm things');

export const ASSETS_WORDS = 'Show assets of its own in your wallet';

export const manageAssets = plain('wallet_manageAssets', ASSETS_WORDS);

export const addAddressAudit = plain(
  'addAddressAudit',
  'Warn of, or vouch for, the recipients of your transactions',
);

export const EVENT_PERMISSIONS: Record<string, Permission> = {
  newUnapprovedTx: plain(
    'metamask_newUnapprovedTx',
    'See each new transaction, from any site and account',
  ),
  'tx:status-update': plain(
    'metamask_tx:status-update',
    'Know what becomes of each transaction',
  ),
  latest: plain('metamask_latest', 'Know of each new block'),
  networkDidChange: plain(
    'metamask_networkDidChange',
    'Know when any site changes network',
  ),
};

export const PLUGIN_PERMISSIONS: readonly Permission[] = [
  pluginApi,
  alert,
  confirm,
  manageAssets,
  addAddressAudit,
  ...Object.values(EVENT_PERMISSIONS),
];
