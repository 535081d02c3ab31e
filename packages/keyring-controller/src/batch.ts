import { KeyringError } from '@keyward/keyring-api';
import type { Keyring } from '@keyward/keyring-api';
import type { Lifetime } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { copyJson } from './copy-json.js';
import { accountsOnlyIn } from './directory.js';
import { unknownKeyring } from './edits.js';
import type { Session } from './session.js';
import {
  assertNoDuplicate,
  createSlot,
  isLoaded,
  takeSnapshot,
  withSnapshot,
} from './slots.js';
import type { LoadedSlot, Slot } from './slots.js';
import type { KeyringMetadata } from './types.js';

/** By controller, what gives its open session or throws `locked`. */
export const sessions = /* @__PURE__ */ new WeakMap<object, () => Session>();

export type SavedKeyring = { data: Json; cache: Json; addresses: string[] };

/**
 * Saves changes to several keyrings in one write, as MetaMask's API needs. It
 * subscribes to none of them: the caller says when each has changed.
 */
export class Batch {
  readonly #session: Session;

  #built: LoadedSlot[] = [];

  constructor(controller: object) {
    const session = sessions.get(controller)?.();
    if (!session) {
      throw new TypeError('A batch needs a KeyringController.');
    }
    this.#session = session;
  }

  get lifetime(): Lifetime {
    return this.#session.scope.lifetime;
  }

  /** Makes a keyring for `save` to add. */
  async build(
    type: string,
    options: unknown,
  ): Promise<{ keyring: Keyring; metadata: KeyringMetadata }> {
    const { scope } = this.#session;
    const slot = await createSlot(scope, { type, options, name: '' });
    this.#built.push(slot);
    const { id, name } = slot.record;
    return { keyring: slot.keyring, metadata: { id, name } };
  }

  /** Reads the keyrings at once. An address that a second keyring would gain is `duplicate`. */
  async save(
    changed: readonly Keyring[],
    removed: readonly Keyring[] = [],
  ): Promise<void> {
    const snapshots = new Map(
      changed.map((keyring) => [keyring, takeSnapshot(keyring)]),
    );
    const isKept = (slot: Slot): boolean =>
      !isLoaded(slot) || !removed.includes(slot.keyring);
    const added = this.#built
      .filter(isKept)
      .map((slot) => withSnapshot(slot, takeSnapshot(slot.keyring)));

    await this.#session.save((before) => {
      if (!changed.every((keyring) => slotOf(before, keyring))) {
        throw unknownKeyring();
      }
      const after = before.filter(isKept).map((slot) => {
        const snapshot = isLoaded(slot) && snapshots.get(slot.keyring);
        return snapshot ? withSnapshot(slot, snapshot) : slot;
      });
      for (const slot of added) {
        assertNoDuplicate(after, slot);
        after.push(slot);
      }
      assertNoSharedAddress(before, after);
      return after;
    });
    this.#built = this.#built.filter((slot) => !isKept(slot));
  }

  /** What the vault holds for a keyring, once the waiting saves have ended. */
  async saved(keyring: Keyring): Promise<SavedKeyring> {
    return this.#session.inTurn(() => {
      const slot = slotOf(this.#session.saved.slots, keyring);
      if (!slot) {
        throw unknownKeyring();
      }
      return {
        data: copyJson(slot.record.data),
        cache: copyJson(slot.record.cache ?? null),
        addresses: [...slot.accounts.keys()],
      };
    });
  }

  /** Destroys the keyrings that were built and not saved. */
  close(): void {
    for (const { keyring } of this.#built.splice(0)) {
      this.#session.scope.release(keyring);
    }
  }
}

function slotOf(
  slots: readonly Slot[],
  keyring: Keyring,
): LoadedSlot | undefined {
  return slots.filter(isLoaded).find((slot) => slot.keyring === keyring);
}

function assertNoSharedAddress(
  before: readonly Slot[],
  after: readonly Slot[],
): void {
  const loaded = after.filter(isLoaded);
  for (const { address } of accountsOnlyIn(after, before)) {
    if (loaded.filter(({ accounts }) => accounts.has(address)).length > 1) {
      throw new KeyringError(
        'duplicate',
        'Another keyring holds this account already. Use that keyring.',
      );
    }
  }
}
