import { KeyringError } from '@keyward/keyring-api';
import type { KeyringBuilder } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  invalidInput,
  Queue,
} from '@keyward/keyring-api/internal';
import type { Encryptor } from '@keyward/vault';
import { openVault, revisionOf, VaultKey } from '@keyward/vault/internal';
import type { Credentials } from '@keyward/vault/internal';

import { noEdit } from './edits.js';
import { prepareOpening, upgrade } from './opening.js';
import type { Opening } from './opening.js';
import { Scope } from './scope.js';
import { Session } from './session.js';
import type { SessionHost } from './session.js';
import {
  assertNoDuplicate,
  countAccounts,
  createSlot,
  isLoaded,
} from './slots.js';
import type { KeyringSpec, Slot } from './slots.js';
import type { Storage } from './storage.js';

export type KeeperOptions = {
  builders: ReadonlyMap<string, KeyringBuilder>;
  storage: Storage;
  encryptor: Encryptor;
  /** Called when the session or its contents changed, with a vault saved while locked. */
  onChange: (vault?: string) => void;
};

/** Decides which session is open, if any: creates, unlocks and locks. */
export class Keeper {
  readonly #options: KeeperOptions;

  readonly #host: SessionHost;

  /** Of the creations and unlocks under way. */
  readonly #attempts = new Set<Scope>();

  #session: Session | undefined;

  #saveCount = 0;

  constructor(options: KeeperOptions) {
    this.#options = options;
    this.#host = {
      storage: options.storage,
      writes: new Queue(),
      onSaved: async (session, vault) => this.#onSaved(session, vault),
      onChanged: options.onChange,
    };
  }

  get session(): Session | undefined {
    return this.#session;
  }

  async hasVault(): Promise<boolean> {
    return this.#session !== undefined || (await this.#read()) !== undefined;
  }

  async create(
    password: string,
    specs: readonly KeyringSpec[],
    overwrite: boolean,
  ): Promise<void> {
    await this.#attempt(async (scope) => {
      const readReplaceable = async (): Promise<string | undefined> => {
        const vault = await scope.lifetime.race(this.#read());
        if (!overwrite && (vault !== undefined || this.#session)) {
          throw new KeyringError(
            'vault-exists',
            'There is a vault already. Unlock it, or pass `overwrite: true` to replace it and lose its keys.',
          );
        }
        return vault;
      };

      // Once now, to refuse before the slow work, and again in the write's turn.
      await readReplaceable();
      const slots: Slot[] = [];
      for (const spec of specs) {
        const slot = await createSlot(scope, spec);
        assertNoDuplicate(slots, slot);
        slots.push(slot);
        assertAccountLimit(countAccounts(slots));
      }
      const key = await scope.lifetime.race(
        VaultKey.derive(this.#options.encryptor, password),
      );

      await this.#host.writes.run(async () => {
        const vault = await readReplaceable();
        const saved = { vault, revision: revisionOf(vault), key, slots };
        const session = new Session(this.#host, scope, saved);
        for (const slot of session.saved.slots) {
          if (!isLoaded(slot)) {
            throw invalidInput(slot.reason);
          }
        }
        await session.write(noEdit);
      }, scope.lifetime);
    });
  }

  async unlock(credentials: Credentials): Promise<void> {
    await this.#attempt(async (scope) => {
      const before = this.#session;
      const saveCount = this.#saveCount;
      const vault = await scope.lifetime.race(this.#readExisting());
      const opening = await this.#prepare(scope, vault, credentials);
      const install = (): { upgraded: Promise<void> } | undefined =>
        opening && this.#session === before && this.#saveCount === saveCount
          ? { upgraded: this.#open(scope, opening) }
          : undefined;

      // A first unlock never waits for a write; a reload must not cut one short.
      scope.lifetime.check();
      const installed =
        before && opening
          ? await this.#host.writes.run(install, scope.lifetime)
          : install();
      await installed?.upgraded;
      if (!opening && this.#session) {
        await upgrade(this.#session, {}, this.#options.storage.isBehind);
      }

      if (!this.#session) {
        scope.lifetime.check();
        // A save from before the last lock has landed, so what was read is old.
        await this.unlock(credentials);
      }
    });
  }

  lock(): void {
    const session = this.#session;
    this.#session = undefined;
    for (const scope of [...this.#attempts]) {
      scope.close();
    }
    session?.scope.close();
    this.#options.onChange();
  }

  /** While unlocked this needs no store, so a phrase can be rescued from a failing one. */
  async verifyPassword(password: string): Promise<void> {
    const vault = this.#session?.saved.vault ?? (await this.#readExisting());
    await openVault(vault, { password }, this.#options.encryptor);
  }

  async #attempt(work: (scope: Scope) => Promise<void>): Promise<void> {
    const scope = new Scope(this.#options.builders);
    this.#attempts.add(scope);
    try {
      await work(scope);
    } finally {
      this.#attempts.delete(scope);
      if (this.#session?.scope !== scope) {
        scope.close();
      }
    }
  }

  async #read(): Promise<string | undefined> {
    return this.#options.storage.read();
  }

  async #readExisting(): Promise<string> {
    // An emptied store is offered the open vault, which is then the only copy.
    const vault =
      (await this.#read()) ??
      this.#options.storage.offer(this.#session?.saved.vault);
    if (vault === undefined) {
      throw new KeyringError(
        'vault-missing',
        'There is no vault. Create one with `createVault`, or check that this is the right store.',
      );
    }
    return vault;
  }

  /** Checks the credentials, and loads the vault unless it is the open one. */
  async #prepare(
    scope: Scope,
    vault: string,
    credentials: Credentials,
  ): Promise<Opening | undefined> {
    const isOpen = this.#session?.saved.vault === vault;
    const opened = await scope.lifetime.race(
      openVault(vault, credentials, this.#options.encryptor),
    );
    return isOpen ? undefined : prepareOpening(scope, vault, opened);
  }

  /** Opens a session at once. The promise is for its upgrade, and never rejects. */
  async #open(scope: Scope, opening: Opening): Promise<void> {
    const session = new Session(this.#host, scope, opening.saved);
    // Queued before anyone hears of the unlock, so that they export the new key.
    const upgraded = upgrade(session, opening, this.#options.storage.isBehind);
    for (const straggler of opening.stragglers) {
      straggler
        .then(async (slot) => session.admit(slot))
        .catch(() => undefined);
    }
    this.#install(session);
    await upgraded;
  }

  #install(session: Session): void {
    const replaced = this.#session;
    this.#session = session;
    if (replaced !== session) {
      replaced?.scope.close();
    }
    this.#options.onChange();
  }

  async #onSaved(session: Session, vault: string): Promise<void> {
    this.#saveCount += 1;
    if (!session.scope.lifetime.isOver) {
      this.#install(session);
      return;
    }
    if (this.#session) {
      await this.#catchUp(this.#session, vault);
    }
    this.#options.onChange(vault);
  }

  /** For a session that was opened while a write from before the lock was under way. */
  async #catchUp(session: Session, landed: string): Promise<void> {
    if (session.saved.revision >= revisionOf(landed)) {
      return;
    }
    try {
      await this.#attempt(async (scope) => {
        const encryptionKey = session.saved.key.export();
        const opening = await this.#prepare(scope, landed, { encryptionKey });
        scope.lifetime.check();
        if (opening) {
          void this.#open(scope, opening);
        }
      });
    } catch {
      // The write changed the password, and the session must not go on without it.
      if (this.#session === session) {
        this.lock();
      }
    }
  }
}
