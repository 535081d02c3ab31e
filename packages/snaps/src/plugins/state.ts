// A plugin reads its state without waiting, even while the wallet is locked, so it is a snap's plain state.
import type { Json } from '@metamask/utils';

import type { PluginStart } from '../sandbox/protocol.js';
import type { StateStore } from '../state-store.js';
import { isPluginId } from './id.js';

/** Undefined for a snap. */
export async function readStart(
  states: StateStore,
  snapId: string,
): Promise<PluginStart | undefined> {
  if (!isPluginId(snapId)) {
    return undefined;
  }
  const stored = await states.read({ snapId, encrypted: false });
  return { state: stored?.state ?? null };
}

/** It takes no signal: plugins seldom wait for a write, and a stop must not lose it. */
export async function writeState(
  states: StateStore,
  snapId: string,
  state: Json,
): Promise<void> {
  await states.update({ snapId, encrypted: false }, () => ({ state }));
}
