import { overLimit } from './errors.js';
import { isPluginId } from './plugins/id.js';
import type { Runner } from './runner.js';
import { isSnapId } from './snap-id.js';

/** Without an end to the chain, snaps could keep each other running for ever. */
const MAX_HOPS = 8;

/** The place of `caller`'s next call in its chain. A site's or the app's is 0. */
export function nextHop(runner: Runner, caller: string): number {
  if (!isSnapId(caller)) {
    return 0;
  }
  // A plugin runs in the background, so it may start a chain at any time.
  const hops = runner.hopsOf(caller) ?? (isPluginId(caller) ? 0 : undefined);
  if (hops === undefined) {
    throw overLimit(
      'A snap can call another only while it answers a call. Call it from a handler.',
    );
  }
  if (hops >= MAX_HOPS) {
    throw overLimit(
      `Snaps and plugins can call each other in a chain of at most ${MAX_HOPS}. Check that they do not call each other in a ring.`,
    );
  }
  return hops + 1;
}
