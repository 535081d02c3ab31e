import type { Keyring } from '@keyward/keyring-api';
import type { Queue } from '@keyward/keyring-api/internal';
import { assertAccountLimit } from '@keyward/keyring-api/internal';
import type { VaultKey } from '@keyward/vault/internal';

import { Directory } from './directory.js';
import { editLoaded } from './edits.js';
import type { Edit } from './edits.js';
import type { Scope } from './scope.js';
import {
  assertNoDuplicate,
  brokenMethod,
  countAccounts,
  createSlot,
  isLoaded,
  setAside,
  takeSnapshot,
  toPlaintext,
  withSnapshot,
} from './slots.js';
import type { KeyringSpec, LoadedSlot, Slot } from './slots.js';
import type { Storage } from './storage.js';

/** The vault as the store last confirmed it. */
export type Saved = Readonly<{
  /** Undefined only before a new vault's first write. */
  vault: string | undefined;
  revision: number;
  key: VaultKey;
  slots: readonly Slot[];
}>;

export type SessionHost = {
  storage: Storage;
  /** Orders the writes of every session of one controller. */
  writes: Queue;
  /** Called in the write's turn, even if the session was closed meanwhile. */
  onSaved(session: Session, vault: string): Promise<void>;
  onChanged(): void;
};

/**
 * One unlocked vault. Its view moves only when a save has landed, so a failed
 * save leaves nothing here to take back.
 */
export class Session {
  readonly scope: Scope;

  readonly #host: SessionHost;

  /** By keyring, the accounts that it last asked to have saved. */
  readonly #offered = new WeakMap<Keyring, LoadedSlot['accounts']>();

  #saved: Saved | undefined;

  #directory: Directory | undefined;

  constructor(host: SessionHost, scope: Scope, saved: Saved) {
    this.#host = host;
    this.scope = scope;
    this.#saved = saved;
    scope.countBeside = (keyring): number =>
      countAccounts(
        this.saved.slots.filter(
          (slot) => isLoaded(slot) && slot.keyring !== keyring,
        ),
      );
    scope.onClose(() => {
      this.#set(undefined);
    });
    const slots = saved.slots.map((slot, at) => this.#adopt(slot, at));
    this.#set({ ...saved, slots });
  }

  /** Throws `locked` once the session is closed. */
  get saved(): Saved {
    if (!this.#saved) {
      throw this.scope.lifetime.reason();
    }
    return this.#saved;
  }

  get directory(): Directory {
    this.#directory ??= new Directory(this.saved.slots);
    return this.#directory;
  }

  /** Runs `task` after the saves that are already waiting, and before later ones. */
  async inTurn<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    return this.#host.writes.run(task, this.scope.lifetime);
  }

  /** Saves an edit, under `key` from now on if one is given. */
  async save(edit: Edit, key?: Promise<VaultKey>): Promise<void> {
    // The key may fail before its turn comes, which is not an unhandled rejection.
    key?.catch(() => undefined);
    await this.inTurn(async () => this.write(edit, key));
  }

  /** As `save`, for a caller that already has the turn. */
  async write(edit: Edit, newKey?: Promise<VaultKey>): Promise<void> {
    const { lifetime } = this.scope;
    const key = await lifetime.race(newKey ?? this.saved.key);
    const before = this.saved;
    const slots = edit(before.slots);
    if (countAccounts(slots) > countAccounts(before.slots)) {
      assertAccountLimit(countAccounts(slots));
    }
    const revision = before.revision + 1;
    const vault = await lifetime.race(key.seal(toPlaintext(slots), revision));
    lifetime.check();

    // From here a lock no longer stops the change: the write may land.
    await this.#host.storage.write(vault, before.vault);
    if (!lifetime.isOver) {
      this.#set({ vault, revision, key, slots });
      this.#releaseRemoved(before.slots, slots);
    }
    await this.#host.onSaved(this, vault);
  }

  async addKeyring(spec: KeyringSpec): Promise<LoadedSlot> {
    const slot = await createSlot(this.scope, spec);
    try {
      const failure = this.#watch(slot);
      if (failure) {
        throw failure;
      }
      await this.save((slots) => {
        assertNoDuplicate(slots, slot);
        return [...slots, slot];
      });
    } catch (error) {
      this.scope.release(slot.keyring);
      throw error;
    }
    return slot;
  }

  /** A lock ends the wait for the keyring, unless the removal is being saved and may land. */
  async removeAccount(keyring: Keyring, address: string): Promise<void> {
    const removal = keyring.removeAccount(address);
    try {
      await this.scope.lifetime.race(removal);
    } catch (error) {
      if (this.#offered.get(keyring)?.has(address) !== false) {
        throw error;
      }
      await removal;
    }
  }

  /** Takes in a keyring that finished loading after the unlock. */
  async admit(late: Slot): Promise<void> {
    await this.inTurn(() => {
      const before = this.saved.slots;
      const slots = before.map((slot, at) =>
        slot.record.id === late.record.id ? this.#adopt(late, at) : slot,
      );
      this.#releaseRemoved([late], slots);
      this.#set({ ...this.saved, slots });
      this.#host.onChanged();
    });
  }

  #set(saved: Saved | undefined): void {
    this.#saved = saved;
    this.#directory = undefined;
  }

  /** Watches a keyring, or sets it aside if its changes could not be saved. */
  #adopt(slot: Slot, position: number): Slot {
    if (!isLoaded(slot)) {
      return slot;
    }
    const failure = this.#watch(slot);
    if (!failure) {
      return slot;
    }
    this.scope.release(slot.keyring);
    return setAside(slot, position, failure.message);
  }

  /** Returns the failure, if there is one. */
  #watch({ keyring, record: { id, type } }: LoadedSlot): Error | undefined {
    try {
      keyring.subscribe(async () => {
        this.scope.lifetime.check();
        const snapshot = takeSnapshot(keyring);
        this.#offered.set(keyring, snapshot.accounts);
        await this.save(editLoaded(id, (slot) => withSnapshot(slot, snapshot)));
      });
      return undefined;
    } catch (error) {
      return brokenMethod(error, type, 'subscribe');
    }
  }

  #releaseRemoved(before: readonly Slot[], after: readonly Slot[]): void {
    const kept = new Set(after.map(({ record }) => record.id));
    for (const { record, keyring } of before.filter(isLoaded)) {
      if (!kept.has(record.id)) {
        this.scope.release(keyring);
      }
    }
  }
}
