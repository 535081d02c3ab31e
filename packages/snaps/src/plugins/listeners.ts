import { own } from '@keyward/keyring-api/internal';
import type { TransactionStatus } from '@keyward/wallet';
import type { Json } from '@metamask/utils';

import { invalidParams, quote } from '../errors.js';
import type { Asker, Host } from '../host.js';
import type { Instance } from '../instance.js';
import { PROVIDER_EVENTS } from '../sandbox/protocol.js';
import type { Snap } from '../snap.js';
import { BlockPoller } from './blocks.js';
import { callPlugin } from './call.js';
import { isPluginId } from './id.js';
import { EVENT_PERMISSIONS, pluginApi } from './permissions.js';

const STATUS_IN_2019: Partial<Record<TransactionStatus, string>> = {
  uncertain: 'submitted',
  reverted: 'failed',
  replaced: 'dropped',
};

type Entry = {
  checksum: string;
  /** Its last run, and what that listened to. Unknown until it has started. */
  run?: { instance: Instance; events: Set<string> };
};

/** Starts plugins, and tells them of the wallet's events. One that has stopped is started for its next event. */
export class Listeners {
  readonly #host: Host;

  readonly #blocks: BlockPoller;

  readonly #entries = new Map<string, Entry>();

  readonly #followed = new Set<string>();

  constructor(host: Host) {
    this.#host = host;
    this.#blocks = new BlockPoller(host, {
      listening: (): Snap[] =>
        this.plugins().filter(({ id }) =>
          this.#runOf(id)?.events.has('latest'),
        ),
      tell: (snap, block): void => void this.tell(snap, 'latest', [block]),
    });
  }

  /** Call once the registry has loaded. */
  start(): void {
    const { wallet, registry, change } = this.#host;
    const { messenger } = wallet;
    messenger.subscribe('KeyringController:unlock', () => {
      this.#tellAll('unlock', []);
    });
    // Later, once a change is complete, and never after a lock that is part of `destroy`.
    const inTurn = (task: () => void) => (): void => {
      change(async () => task()).catch(() => undefined);
    };
    messenger.subscribe(
      'KeyringController:lock',
      inTurn(() => this.#revive()),
    );
    messenger.subscribe('Wallet:chainChanged', (_origin, chainId) => {
      this.#tellAll('networkDidChange', [chainId]);
    });
    messenger.subscribe('Wallet:transactionStatus', ({ id, status }) => {
      this.#tellAll('tx:status-update', [id, STATUS_IN_2019[status] ?? status]);
    });
    registry.onChange(inTurn(() => this.#reconcile()));
    this.#reconcile();
  }

  destroy(): void {
    this.#entries.clear();
    this.#blocks.stop();
  }

  /** Those that are enabled. */
  plugins(): Snap[] {
    const { registry, lifetime } = this.#host;
    return lifetime.isOver
      ? []
      : registry.list().filter((snap) => snap.enabled && pluginApi.of(snap));
  }

  /** A plugin that cannot start says why to its next caller. */
  async wake(id: string): Promise<void> {
    await callPlugin(this.#host, id, 'onStart', null).catch(() => undefined);
  }

  /** A fresh run listens to nothing yet. */
  started({ snap, instance }: Asker): void {
    const run = { instance, events: new Set<string>() };
    this.#entries.set(snap.id, { checksum: snap.checksum, run });
  }

  listen({ snap, instance }: Asker, event: string): void {
    const permission = permissionFor(event);
    if (!permission) {
      throw invalidParams(
        `There is no event ${quote(event)}. Use one of ${Object.keys(EVENT_PERMISSIONS).join(', ')}.`,
      );
    }
    permission.require(snap);
    this.#runOf(snap.id)?.events.add(event);
    instance.keepAlive(() => undefined);
    if (event === 'latest') {
      this.#blocks.start();
    }
  }

  /** Resolves once the plugin's listeners are done, to whether none failed. */
  async tell(snap: Snap, event: string, args: Json[]): Promise<boolean> {
    if (
      !permissionFor(event)?.of(snap) ||
      this.#runOf(snap.id)?.events.has(event) === false
    ) {
      return true;
    }
    return callPlugin(this.#host, snap.id, 'onEvent', { event, args }).then(
      (isDone) => isDone === true,
      () => false,
    );
  }

  #runOf(id: string): Entry['run'] {
    return this.#entries.get(id)?.run;
  }

  #tellAll(event: string, args: Json[], only?: string): void {
    for (const snap of this.plugins()) {
      if ((only ?? snap.id) === snap.id) {
        void this.tell(snap, event, args);
      }
    }
  }

  /** A lock stops the plugins that hold a key. */
  #revive(): void {
    for (const [id, { run }] of this.#entries) {
      if (run?.instance.isStopped && run.events.size > 0) {
        void this.wake(id);
      }
    }
  }

  #reconcile(): void {
    const plugins = this.plugins();
    for (const id of this.#entries.keys()) {
      if (!plugins.some((snap) => snap.id === id)) {
        this.#entries.delete(id);
      }
    }
    for (const { id, checksum } of plugins) {
      if (this.#entries.get(id)?.checksum !== checksum) {
        this.#entries.set(id, { checksum });
        void this.wake(id);
      }
    }
    for (const { id } of this.#host.registry
      .list()
      .filter(({ id }) => isPluginId(id))) {
      this.#follow(id);
    }
  }

  /** Having a provider also keeps the wallet from reading the id as its server's origin. */
  #follow(id: string): void {
    if (this.#followed.has(id)) {
      return;
    }
    this.#followed.add(id);
    for (const event of PROVIDER_EVENTS) {
      this.#host.wallet.providerFor(id).on(event, (payload) => {
        this.#tellAll(event, [payload], id);
      });
    }
  }
}

function permissionFor(event: string): typeof pluginApi | undefined {
  return ['unlock', ...PROVIDER_EVENTS].includes(event)
    ? pluginApi
    : own(EVENT_PERMISSIONS, event);
}
