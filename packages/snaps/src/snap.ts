import { own } from '@keyward/keyring-api/internal';
import { array, boolean, string, type } from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';

import { webUrl } from './download.js';
import { invalidParams, quote } from './errors.js';
import type { VerifiedPackage } from './manifest.js';
import { jsonObject } from './parse.js';
import type { Grant } from './permissions/permission.js';
import { PERMISSIONS } from './permissions/table.js';
import { PLUGIN_PERMISSIONS } from './plugins/permissions.js';
import { isSnapId } from './snap-id.js';

export const snapRecord = type({
  id: string(),
  version: string(),
  name: string(),
  description: string(),
  checksum: string(),
  bundleHash: string(),
  enabled: boolean(),
  /** What the user approved. A permission that Keyward learns later is not granted unasked. */
  permissions: jsonObject,
  unsupportedPermissions: array(string()),
  /** Origins that the manifest connects without their asking. */
  connections: array(string()),
});

/** An installed snap, or one that waits for approval. */
export type Snap = Infer<typeof snapRecord>;

export function hashOf(bundle: string): string {
  return bytesToHex(sha256(utf8ToBytes(bundle)));
}

export function isSupported(permission: string): boolean {
  return PERMISSIONS.some(({ name }) => name === permission);
}

export function toSnap(
  id: string,
  { manifest, bundle }: VerifiedPackage,
): Snap {
  const asked = Object.entries(manifest.initialPermissions);
  return {
    id,
    version: manifest.version,
    name: manifest.proposedName,
    description: manifest.description,
    checksum: manifest.source.shasum,
    bundleHash: hashOf(bundle),
    enabled: true,
    permissions: Object.fromEntries(
      asked.filter(([name]) => isSupported(name)),
    ),
    unsupportedPermissions: asked
      .map(([name]) => name)
      .filter((name) => !isSupported(name)),
    connections: Object.keys(manifest.initialConnections ?? {}).flatMap(
      readCaller,
    ),
  };
}

/** All that the snap may do. Throws if its manifest asks for what cannot be allowed. */
export function grantsOf({ permissions, connections }: Snap): Grant[] {
  return [
    ...[...PERMISSIONS, ...PLUGIN_PERMISSIONS].flatMap((permission) => {
      const value = own(permissions, permission.name);
      return value === undefined ? [] : permission.grants(value);
    }),
    ...connections.map((origin) => ({
      text: `Be connected to ${origin} without asking`,
      givesKeys: false,
    })),
  ];
}

function readCaller(text: string): string[] {
  const origin = isSnapId(text) ? text : webUrl(text)?.origin;
  if (origin !== undefined) {
    return [origin];
  }
  // Published manifests list the likes of `localhost:8000`, a URL that is no caller's origin.
  if (/^[a-z][a-z\d+.-]*:/iu.test(text)) {
    return [];
  }
  throw invalidParams(
    `${quote(text)} in initialConnections is neither a site nor a snap. Use a URL or a snap id.`,
  );
}
