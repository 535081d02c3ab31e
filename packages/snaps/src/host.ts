import type { Lifetime } from '@keyward/keyring-api/internal';
import type { PluginContext } from '@keyward/wallet';

import type { Desk } from './accounts/desk.js';
import type { Instance } from './instance.js';
import type { Settings } from './options.js';
import type { Plugins } from './plugins/layer.js';
import type { Registry } from './registry.js';
import type { Runner } from './runner.js';
import type { Snap } from './snap.js';
import type { StateStore } from './state-store.js';
import type { Interfaces } from './ui/interfaces.js';

/** Runs tasks one at a time. One that still waits when `signal` fires never runs. */
export type InTurn = <Result>(
  task: () => Promise<Result>,
  signal?: AbortSignal,
) => Promise<Result>;

/** What methods, handlers and the app's API work with. */
export type Host = {
  wallet: PluginContext;
  settings: Settings;
  /** Ends when the wallet is destroyed. */
  lifetime: Lifetime;
  registry: Registry;
  runner: Runner;
  states: StateStore;
  interfaces: Interfaces;
  accounts: Desk;
  readonly plugins: Plugins;
  /** For changes to the registry and to connections. Never ask the user in here. */
  change: InTurn;
  /** For deriving keys, so that many requests at once do not block the wallet. */
  derive: InTurn;
};

/** A snap that is asking for something. `signal` fires if it is stopped meanwhile. */
export type Asker = {
  host: Host;
  snap: Snap;
  instance: Instance;
  signal: AbortSignal;
};

/** The snap's clock stands still while the user unlocks. */
export async function whenUnlocked(asker: Asker): Promise<void> {
  const { host, snap, instance, signal } = asker;
  const { wallet } = host;
  // Only a prompt is withdrawn: a snap whose caller has gone may still save its work.
  await instance.waitFor(
    wallet.keyringController.state.isUnlocked
      ? wallet.waitForUnlock(snap.id, signal)
      : instance.whileWanted({ signal }, async (wanted) =>
          wallet.waitForUnlock(snap.id, wanted),
        ),
  );
}
