import {
  invalidInput,
  isList,
  readOptions,
} from '@keyward/keyring-api/internal';

import { webUrl } from '../download.js';
import type { Fetch } from '../download.js';
import { invalidParams, quote } from '../errors.js';
import { folderOf, isPluginId } from '../plugins/id.js';
import { getter } from './get.js';
import type { SnapLoader } from './loader.js';
import { packagePath } from './package-path.js';

const LOOPBACK = ['localhost', '127.0.0.1', '[::1]'];

/**
 * Loads `local:<url>` from that URL, as `mm-snap serve` offers it, and a plugin
 * from beside its package.json. A site chooses the URL, so only loopback is
 * allowed, or else only `origins`.
 *
 * @example
 * httpLoader({ origins: ['https://snaps.example'] });
 */
export function httpLoader(options?: {
  origins?: readonly string[];
  fetch?: Fetch;
  /** In milliseconds, for each file. */
  timeout?: number;
}): SnapLoader {
  const given = readOptions(
    options,
    ['origins', 'fetch', 'timeout'],
    'httpLoader',
  );
  const get = getter(given);
  const { origins } = given;
  if (origins !== undefined && !(isList(origins) && origins.every(isOrigin))) {
    throw invalidInput(
      "`origins` must be a list of origins with no path, such as ['https://snaps.example'].",
    );
  }
  return async (snapId) => {
    const base = webUrl(
      isPluginId(snapId)
        ? folderOf(snapId)
        : /^local:([^?#]+)$/u.exec(snapId)?.[1],
    );
    if (
      !base ||
      !(origins?.includes(base.origin) ?? LOOPBACK.includes(base.hostname))
    ) {
      throw invalidParams(
        `This wallet does not load ${quote(snapId)}. Use an id such as local:http://localhost:8080, on a server that the wallet allows.`,
      );
    }
    const folder = base.href.replace(/\/?$/u, '/');
    return {
      async readFile(path): Promise<Uint8Array> {
        const parts = packagePath(path).split('/').map(encodeURIComponent);
        return get(
          new URL(folder + parts.join('/')),
          `The snap's file ${quote(path)}`,
          { redirect: 'error', cache: 'no-store' },
        );
      },
    };
  };
}

function isOrigin(value: unknown): boolean {
  return typeof value === 'string' && webUrl(value)?.origin === value;
}
