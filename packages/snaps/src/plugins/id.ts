import { isList } from '@keyward/keyring-api/internal';

import { webUrl } from '../download.js';
import { invalidParams } from '../errors.js';

export const PACKAGE_PATH = 'package.json';

/** Before a plugin's id, this names both the permission to call it and the method that does. */
export const PLUGIN_PREFIX = 'wallet_plugin_';

const MAX_LENGTH = 256;

/**
 * A folder's URL stands for its package.json. An id is also the plugin's origin,
 * so it must never be a site's, and it goes into the app key, so it has one spelling.
 */
export function toPluginId(value: unknown): string | undefined {
  const href = webUrl(value)?.href;
  if (typeof value !== 'string' || ![value, `${value}/`].includes(href ?? '')) {
    return undefined;
  }
  const id = value.endsWith(`/${PACKAGE_PATH}`)
    ? value
    : value.replace(/\/?$/u, `/${PACKAGE_PATH}`);
  return id.length > MAX_LENGTH || /[?#]/u.test(id) ? undefined : id;
}

export function isPluginId(value: unknown): boolean {
  return value !== undefined && toPluginId(value) === value;
}

export function readPluginId(value: unknown): string {
  const id = toPluginId(value);
  if (id === undefined) {
    throw invalidParams(
      "A plugin's id must be the http(s) URL of its package.json, as a browser writes it and with no query, such as http://localhost:8081/package.json.",
    );
  }
  return id;
}

export function folderOf(pluginId: string): string {
  return pluginId.slice(0, -PACKAGE_PATH.length);
}

/** The plugin that a permission or a method is named after. */
export function pluginNamedBy(name: string): string | undefined {
  return name.startsWith(PLUGIN_PREFIX)
    ? toPluginId(name.slice(PLUGIN_PREFIX.length))
    : undefined;
}

/** The plugin whose handler a provider's request is for. */
export function pluginCalledBy(
  method: string,
  params: unknown,
): string | undefined {
  return method === 'wallet_invokePlugin' && isList(params)
    ? toPluginId(params[0])
    : pluginNamedBy(method);
}
