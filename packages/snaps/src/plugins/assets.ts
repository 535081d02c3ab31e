import { enums, tuple, type } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { webUrl } from '../download.js';
import { invalidParams, overLimit, quote } from '../errors.js';
import type { Asker, Host } from '../host.js';
import { parse } from '../parse.js';
import { notPermitted } from '../permissions/permission.js';
import type { Snap } from '../snap.js';
import { manageAssets, pluginApi } from './permissions.js';
import { asset, changeRecords, identifier, readRecords } from './records.js';

const MAX_ASSETS = 100;

/** All but `pluginId` is the plugin's own word. */
export type PluginAsset = {
  pluginId: string;
  identifier: string;
  symbol: string;
  balance: string;
  decimals: number;
  image?: string;
  customViewUrl?: string;
};

const assetChange = tuple([
  enums(['addAsset', 'updateAsset', 'removeAsset']),
  type({ identifier }),
]);

export async function changeAsset(params: Json, asker: Asker): Promise<Json> {
  const { host, snap } = asker;
  if (!mayManageAssets(host, snap)) {
    throw notPermitted(snap, manageAssets.name);
  }
  const [action, given] = parse(
    params,
    assetChange,
    'params of wallet_manageAssets',
  );
  let result: Json = null;
  await changeRecords(host, snap.id, ({ assets }) => {
    const old = assets.find((at) => at.identifier === given.identifier);
    if (!old && action !== 'addAsset') {
      throw invalidParams(
        `This plugin has no asset ${quote(given.identifier)}. Add it with addAsset first.`,
      );
    }
    if (action === 'removeAsset') {
      return { assets: assets.filter((at) => at !== old) };
    }
    if (!old && assets.length >= MAX_ASSETS) {
      throw overLimit(
        `A plugin may have ${MAX_ASSETS} assets. Remove one first.`,
      );
    }
    // Plugins add their assets each time that they start, so adding again replaces.
    const next = readAsset(
      action === 'addAsset' ? given : { ...old, ...given },
    );
    result = next;
    return {
      assets: old
        ? assets.map((at) => (at === old ? next : at))
        : [...assets, next],
    };
  });
  return result;
}

export async function listAssets(host: Host): Promise<PluginAsset[]> {
  const lists = host.registry
    .list()
    .filter((snap) => snap.enabled && mayManageAssets(host, snap))
    .map(async ({ id }) => {
      const { assets } = await readRecords(host, id);
      return assets.map((each) => ({ ...each, pluginId: id }));
    });
  return (await Promise.all(lists)).flat();
}

/** The permission comes from the package, or later from `wallet_requestPermissions`. */
function mayManageAssets({ wallet }: Host, snap: Snap): boolean {
  return (
    pluginApi.of(snap) !== undefined &&
    (manageAssets.of(snap) !== undefined ||
      wallet.permissions
        .list(snap.id)
        .some(({ parentCapability }) => parentCapability === manageAssets.name))
  );
}

/** An app will open or draw these URLs, so none may be a script or a local file. */
function readAsset(given: object): Omit<PluginAsset, 'pluginId'> {
  const read = parse(given, asset, 'asset');
  const { symbol, balance, decimals, image, customViewUrl } = read;
  if (customViewUrl && !webUrl(customViewUrl)) {
    throw invalidParams('`customViewUrl` must be an http(s) URL.');
  }
  if (image && !webUrl(image) && !image.startsWith('data:image/')) {
    throw invalidParams('`image` must be an http(s) or a data:image/ URL.');
  }
  return {
    identifier: read.identifier,
    symbol,
    balance,
    decimals,
    ...(image ? { image } : {}),
    ...(customViewUrl ? { customViewUrl } : {}),
  };
}
