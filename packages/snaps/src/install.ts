import { isKeyringError, withTimeout } from '@keyward/keyring-api/internal';
import lt from 'semver/functions/lt.js';
import validRange from 'semver/ranges/valid.js';

import { connectedSnaps, setConnected } from './connections.js';
import { invalidParams, RPC, SnapError, unavailable } from './errors.js';
import type { Host } from './host.js';
import { fits, readPackage } from './manifest.js';
import { isPluginId } from './plugins/id.js';
import { readPlugin } from './plugins/package.js';
import { packageNameOf, readSnapId } from './snap-id.js';
import { grantsOf, isSupported, toSnap } from './snap.js';
import type { Snap } from './snap.js';
import { SnapConfirmationType } from './ui/templates.js';
import type { Proposal } from './ui/templates.js';

const LOAD_TIME = 120_000;

export type Wish = { snapId: string; range: string };

/** The site that asks, if it is not the app. */
export type Requester = { site?: string; signal?: AbortSignal };

type Candidate = { snap: Snap; bundle: string };

export function readWish(snapId: unknown, range: unknown = '*'): Wish {
  if (typeof range !== 'string' || range.length > 256 || !validRange(range)) {
    throw invalidParams('`version` must be a semver range, such as ^1.2.0.');
  }
  return { snapId: readSnapId(snapId), range };
}

/** Installs, updates or connects, whichever is still needed, with the user's approval. */
export async function provideSnap(
  host: Host,
  wish: Wish,
  requester: Requester,
): Promise<Snap> {
  const { wallet, registry, lifetime } = host;
  const { snapId } = wish;
  const { site, signal } = requester;
  await wallet.waitForUnlock(site ?? snapId, signal);
  const current = registry.find(snapId);
  const candidate = await lifetime.race(findNew(host, wish, current), signal);
  const isDowngrade = candidate && isOlder(candidate.snap, current);
  if (candidate && !isDowngrade) {
    const { Install, Update } = SnapConfirmationType;
    const type = current ? Update : Install;
    await approve(host, type, candidate.snap, current, requester);
    await install(host, candidate, current, signal);
  } else if (site && !connectedSnaps(wallet, site).includes(snapId)) {
    const snap = registry.get(snapId);
    await approve(host, SnapConfirmationType.Connect, snap, snap, requester);
  }
  return host.change(async () => {
    const snap = registry.get(snapId);
    if (site) {
      await setConnected(wallet, site, snapId, true);
    }
    // Only now, as this tells a site that the snap is installed.
    if (isDowngrade) {
      throw invalidParams(
        `The snap ${snapId} is installed at a later version than the one asked for. Ask for a range that includes later versions.`,
      );
    }
    return snap;
  }, signal);
}

/** Undefined if the installed snap will do. */
async function findNew(
  host: Host,
  wish: Wish,
  current: Snap | undefined,
): Promise<Candidate | undefined> {
  const isUsable =
    current !== undefined &&
    // A plugin need not have a version.
    (wish.range === '*' || fits(current.version, wish.range)) &&
    (await host.registry.hasBundle(current));
  // A local snap is being worked on, and changes without a new version.
  const isPublished = packageNameOf(wish.snapId) !== undefined;
  const canDoMore =
    !isPluginId(wish.snapId) &&
    current?.unsupportedPermissions.some(isSupported);
  if (isUsable && isPublished && !canDoMore) {
    return undefined;
  }
  let candidate;
  try {
    candidate = await fetchCandidate(host, wish);
  } catch (error) {
    const isFaulty = error instanceof SnapError && error.rpcCode === RPC.params;
    if (isUsable && !isFaulty) {
      return undefined;
    }
    throw error;
  }
  const isSame = !canDoMore && candidate.snap.checksum === current?.checksum;
  return isUsable && (isSame || isOlder(candidate.snap, current))
    ? undefined
    : candidate;
}

/** A local snap's version means nothing. */
function isOlder({ id, version }: Snap, current: Snap | undefined): boolean {
  return (
    current !== undefined &&
    packageNameOf(id) !== undefined &&
    lt(version, current.version)
  );
}

async function fetchCandidate(
  { settings }: Host,
  { snapId, range }: Wish,
): Promise<Candidate> {
  const failed = (): SnapError =>
    unavailable(
      `The snap ${snapId} could not be loaded. Check its id and the connection, and try again.`,
    );
  const read = async (): Promise<Candidate> => {
    const files = await settings.load(snapId, range);
    if (isPluginId(snapId)) {
      return readPlugin(files, snapId, range);
    }
    const verified = await readPackage(files, snapId, range);
    return { snap: toSnap(snapId, verified), bundle: verified.bundle };
  };
  try {
    return await withTimeout(read(), LOAD_TIME, failed);
  } catch (cause) {
    // What an app's loader throws is for the app: it may name paths or tokens.
    throw isKeyringError(cause) ? cause : Object.assign(failed(), { cause });
  }
}

async function approve(
  { wallet }: Host,
  type: SnapConfirmationType,
  snap: Snap,
  current: Snap | undefined,
  { site, signal }: Requester,
): Promise<void> {
  const known = new Set(current && grantsOf(current).map(({ text }) => text));
  const requestData: Proposal = {
    snapId: snap.id,
    name: snap.name,
    description: snap.description,
    version: snap.version,
    previousVersion: current && current !== snap ? current.version : null,
    grants: grantsOf(snap).map((at) => ({ ...at, isNew: !known.has(at.text) })),
    unsupportedPermissions: snap.unsupportedPermissions,
    site: site ?? null,
  };
  const origin = site ?? snap.id;
  // The wallet may have been locked during the download.
  await wallet.waitForUnlock(origin, signal);
  await wallet.confirmations.request({ origin, type, requestData, signal });
}

/** A bundle that does not load replaces nothing. */
async function install(
  host: Host,
  { snap, bundle }: Candidate,
  shown: Snap | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const { wallet, registry, runner } = host;
  const trial = runner.launch(snap, async () => bundle);
  let isAdopted = false;
  try {
    await trial.handlers;
    await host.change(async () => {
      const current = registry.find(snap.id);
      if (![shown?.checksum, snap.checksum].includes(current?.checksum)) {
        throw unavailable(
          `The snap ${snap.id} changed while the user was being asked. Ask again.`,
        );
      }
      const enabled = current?.enabled ?? true;
      await registry.save({ ...snap, enabled }, bundle);
      if (current && isPluginId(snap.id)) {
        // The trial read its state while the old version could still write it.
        runner.stop(snap.id, 'was updated. Ask again');
      } else if (enabled) {
        runner.adopt(snap.id, trial);
        isAdopted = true;
      }
      // A connection that the user has since revoked stays revoked.
      const before = current?.connections ?? [];
      for (const origin of [...before, ...snap.connections]) {
        const isWanted = snap.connections.includes(origin);
        if (isWanted !== before.includes(origin)) {
          await setConnected(wallet, origin, snap.id, isWanted);
        }
      }
    }, signal);
  } finally {
    if (!isAdopted) {
      trial.instance.stop(unavailable(`The snap ${snap.id} was not started.`));
    }
  }
}
