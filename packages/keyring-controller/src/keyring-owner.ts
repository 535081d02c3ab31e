import { KeyringError } from '@keyward/keyring-api';
import type { Keyring, KeyringBuilder } from '@keyward/keyring-api';
import {
  invalidInput,
  Lifetime,
  setOtherAccountsCounter,
  withoutCause,
} from '@keyward/keyring-api/internal';
import { newRecord } from '@keyward/vault/internal';

import { takeSnapshot, withSnapshot } from './entries.js';
import type { LoadedEntry } from './entries.js';

const REQUIRED_METHODS = [
  'init',
  'deserialize',
  'serialize',
  'getAccounts',
  'removeAccount',
  'handleRequest',
  'subscribe',
  'destroy',
] as const;

export type KeyringSpec = { type: string; options: unknown; name: string };

/** What the owner needs of the session that its keyrings end up in. */
type OwnedSession = {
  countAccountsBeside(keyring: Keyring): number;
  onClose(): void;
};

/**
 * Builds the keyrings for one `createVault` or `unlock`, and keeps track of them
 * from that moment, so that a lock destroys even those that are still loading.
 */
export class KeyringOwner {
  readonly lifetime = new Lifetime(
    'The wallet was locked or reloaded before this could finish. Unlock it and try again.',
  );

  readonly #builders: ReadonlyMap<string, KeyringBuilder>;

  readonly #keyrings = new Set<Keyring>();

  #session: OwnedSession | undefined;

  constructor(builders: ReadonlyMap<string, KeyringBuilder>) {
    this.#builders = builders;
  }

  attach(session: OwnedSession): void {
    this.lifetime.check();
    this.#session = session;
  }

  /** Builds an empty keyring, for the caller to load. */
  build(type: string): Keyring {
    this.lifetime.check();
    const builder = this.#builders.get(type);
    if (!builder) {
      const known = [...this.#builders.keys()].join(', ') || 'none';
      throw new KeyringError(
        'unknown-keyring',
        `No builder makes this type of keyring. Add one to \`keyringBuilders\`, which has: ${known}.`,
      );
    }
    const keyring = builder();
    const missing = REQUIRED_METHODS.find(
      (name) => typeof keyring[name] !== 'function',
    );
    if (missing) {
      throw invalidInput(
        `The ${type} keyring has no \`${missing}\` method. If it was written for MetaMask, adapt it with keyward/metamask-compat.`,
      );
    }
    this.#keyrings.add(keyring);
    setOtherAccountsCounter(
      keyring,
      () => this.#session?.countAccountsBeside(keyring) ?? 0,
    );
    return keyring;
  }

  /** Builds and initialises a new keyring. The caller releases it if it is not saved. */
  async create({ type, options, name }: KeyringSpec): Promise<LoadedEntry> {
    let keyring: Keyring | undefined;
    try {
      keyring = this.build(type);
      await this.lifetime.race(keyring.init(options));
      const record = newRecord(type, name);
      const empty = { record, keyring, accounts: new Map() };
      return withSnapshot(empty, takeSnapshot(keyring));
    } catch (error) {
      this.release(keyring);
      throw withoutCause(
        error,
        'invalid-input',
        `The ${type} keyring could not be created. Check its options.`,
      );
    }
  }

  /** Destroys a keyring. One that fails or stalls as it closes must not hold up a lock. */
  release(keyring: Keyring | undefined): void {
    if (keyring && this.#keyrings.delete(keyring)) {
      (async (): Promise<void> => keyring.destroy())().catch(() => undefined);
    }
  }

  close(): void {
    this.lifetime.end();
    this.#session?.onClose();
    for (const keyring of this.#keyrings) {
      this.release(keyring);
    }
  }
}
