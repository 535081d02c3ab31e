// SIP-6 and SIP-30.
import { spellPath } from '@keyward/keyring-api/internal';
import {
  boolean,
  enums,
  object,
  optional,
  string,
  unknown,
} from '@metamask/superstruct';

import { deriveNode } from '../entropy/derive.js';
import type { KeyNode } from '../entropy/derive.js';
import {
  coinPath,
  coinType,
  curve,
  ENTROPY_ROOT,
  readPath,
  segments,
  snapPath,
  startsWith,
} from '../entropy/path.js';
import type { KeyPath } from '../entropy/path.js';
import { listSources } from '../entropy/sources.js';
import { invalidParams } from '../errors.js';
import { whenUnlocked } from '../host.js';
import type { Asker } from '../host.js';
import { toJson } from '../parse.js';
import * as keys from '../permissions/keys.js';
import { notPermitted } from '../permissions/permission.js';
import * as plain from '../permissions/plain.js';
import { defineMethod } from './method.js';

// Unknown fields are refused: a misspelt `source` or `salt` would give other keys.
const source = optional(string());

export const listEntropySources = defineMethod({
  names: ['snap_listEntropySources', 'snap_listAvailableEntropySources'],
  permissions: [
    plain.getEntropy,
    ...Object.values(keys),
    plain.listEntropySources,
  ],
  params: unknown(),
  async run(_params, asker) {
    await whenUnlocked(asker);
    return listSources(asker.host.wallet.keyringController);
  },
});

export const getEntropy = defineMethod({
  names: ['snap_getEntropy'],
  permissions: [plain.getEntropy],
  // A draft called the version with `source` 2.
  params: object({ version: enums([1, 2]), salt: optional(string()), source }),
  async run(params, asker) {
    const path = snapPath(ENTROPY_ROOT, asker.snap.id, params.salt ?? '');
    return (await secretNode(asker, path, params.source)).privateKey;
  },
});

export const getBip32Entropy = defineMethod({
  names: ['snap_getBip32Entropy'],
  permissions: [keys.bip32Entropy],
  params: object({ path: segments, curve, source }),
  async run(params, asker) {
    const path = grantedPath(asker, keys.bip32Entropy, params);
    const node = await secretNode(asker, path, params.source);
    return toJson(node.toJSON(), 'node');
  },
});

export const getBip32PublicKey = defineMethod({
  names: ['snap_getBip32PublicKey', 'snap_getBip32PublicKeyFromSource'],
  permissions: [keys.bip32PublicKey],
  params: object({
    path: segments,
    curve,
    compressed: optional(boolean()),
    source,
  }),
  async run(params, asker) {
    const path = grantedPath(asker, keys.bip32PublicKey, params);
    await whenUnlocked(asker);
    const node = await derive(asker, path, params.source);
    return params.compressed ? node.compressedPublicKey : node.publicKey;
  },
});

export const getBip44Entropy = defineMethod({
  names: ['snap_getBip44Entropy'],
  permissions: [keys.bip44Entropy],
  params: object({
    coinType: optional(coinType),
    coin_type: optional(coinType),
    source,
  }),
  async run(params, asker) {
    const coin = params.coinType ?? params.coin_type;
    if (coin === undefined || coin !== (params.coin_type ?? coin)) {
      throw invalidParams('snap_getBip44Entropy needs one `coinType`.');
    }
    const path = coinPath(coin);
    const granted = keys.bip44Entropy.require(asker.snap);
    if (!granted.some((each) => each.coinType === coin)) {
      throw notPermitted(asker.snap, `coin type ${coin}`);
    }
    const node = await secretNode(asker, path, params.source);
    return toJson(
      {
        ...node.toJSON(),
        curve: undefined,
        coin_type: coin,
        path: `m / bip32:44' / bip32:${coin}'`,
      },
      'node',
    );
  },
});

function grantedPath(
  { snap }: Asker,
  permission: typeof keys.bip32Entropy,
  params: Parameters<typeof readPath>[0],
): KeyPath {
  const path = readPath(params);
  const isGranted = permission
    .require(snap)
    .map(readPath)
    .some((at) => at.curve === path.curve && startsWith(path.steps, at.steps));
  if (!isGranted) {
    const what = `${permission.name} at ${spellPath(path.steps)} on ${path.curve}`;
    throw notPermitted(snap, what);
  }
  return path;
}

async function secretNode(
  asker: Asker,
  path: KeyPath,
  sourceId: string | undefined,
): Promise<KeyNode> {
  await whenUnlocked(asker);
  asker.instance.holdsSecrets = true;
  return derive(asker, path, sourceId);
}

async function derive(
  { host, signal }: Asker,
  path: KeyPath,
  sourceId: string | undefined,
): Promise<KeyNode> {
  return host.derive(
    async () => deriveNode(host.wallet.keyringController, path, sourceId),
    signal,
  );
}
