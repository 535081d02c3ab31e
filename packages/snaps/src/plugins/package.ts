import { decodeText } from '@keyward/keyring-api/internal';
import { optional, size, string, type } from '@metamask/superstruct';

import { invalidParams, quote } from '../errors.js';
import { MAX_FILE_SIZE } from '../loaders/loader.js';
import type { SnapFiles } from '../loaders/loader.js';
import {
  fits,
  MAX_MANIFEST_SIZE,
  parseJsonFile,
  readBounded,
} from '../manifest.js';
import { jsonObject, parse, shortText } from '../parse.js';
import * as plain from '../permissions/plain.js';
import { rpc } from '../permissions/rpc.js';
import { hashOf } from '../snap.js';
import type { Snap } from '../snap.js';
import { folderOf, PACKAGE_PATH } from './id.js';
import { PLUGIN_PERMISSIONS, pluginApi } from './permissions.js';

const packageStruct = type({
  name: optional(size(string(), 0, 214)),
  version: optional(size(string(), 0, 256)),
  description: optional(size(string(), 0, 1000)),
  web3Wallet: type({
    bundle: type({ local: optional(shortText), url: optional(shortText) }),
    initialPermissions: optional(jsonObject),
  }),
});

/** Reads a plugin as a snap, so that the host approves, stores and runs it as one. */
export async function readPlugin(
  files: SnapFiles,
  id: string,
  range: string,
): Promise<{ snap: Snap; bundle: string }> {
  const bytes = await readBounded(files, PACKAGE_PATH, MAX_MANIFEST_SIZE);
  const { name, version, description, web3Wallet } = parse(
    parseJsonFile(bytes, PACKAGE_PATH),
    packageStruct,
    PACKAGE_PATH,
  );
  if (range !== '*' && !fits(version ?? '', range)) {
    throw invalidParams(
      `The version of ${id} does not fit ${quote(range)}. Ask for the one in its package.json.`,
    );
  }
  const path = web3Wallet.bundle.local ?? pathOf(web3Wallet.bundle.url, id);
  const source = await readBounded(files, path, MAX_FILE_SIZE);
  const bundle = decodeText(source, 'bundle');
  const supported = [
    ...PLUGIN_PERMISSIONS,
    plain.networkAccess,
    plain.webAssembly,
  ].map((permission) => permission.name);
  const asked = Object.entries(web3Wallet.initialPermissions ?? {});
  const content: Omit<Snap, 'checksum' | 'enabled'> = {
    id,
    version: version ?? '',
    name: name || id,
    description: description ?? '',
    bundleHash: hashOf(bundle),
    permissions: {
      ...Object.fromEntries(asked.filter(([key]) => supported.includes(key))),
      [pluginApi.name]: {},
      [plain.ethereumProvider.name]: {},
      [rpc.name]: { dapps: true },
    },
    unsupportedPermissions: asked
      .map(([key]) => key)
      .filter((key) => !supported.includes(key)),
    connections: [],
  };
  const checksum = hashOf(JSON.stringify(content));
  return { snap: { ...content, checksum, enabled: true }, bundle };
}

/** The app key goes to whatever this names, so it must be the id's own file. */
function pathOf(url: string | undefined, id: string): string {
  const folder = folderOf(id);
  if (!url?.startsWith(folder)) {
    throw invalidParams(
      `The bundle of ${id} must lie in that package. Set web3Wallet.bundle.local to its path, such as dist/bundle.js.`,
    );
  }
  return url.slice(folder.length);
}
