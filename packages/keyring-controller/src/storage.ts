import type { KeyringError } from '@keyward/keyring-api';
import { isRecord, toKeyringError } from '@keyward/keyring-api/internal';
import type { VaultStore } from '@keyward/vault';
import { isDamaged, storeFailed, vaultConflict } from '@keyward/vault/internal';

import { withDeadline } from './deadline.js';

const STORE_DEADLINE_MS = 30_000;
const READ_BACK_ATTEMPTS = 3;

/** Enough of a vault's opening ciphertext to tell it from every other. */
const TELLING_PREFIX = 64;

type Stored = string | undefined;

/**
 * A store that is not taken at its word. A write counts by what the store holds
 * afterwards, and every call settles, with a `KeyringError` if it fails.
 */
export class Storage {
  readonly #store: VaultStore;

  /**
   * What the store may hold in place of the last acknowledged vault, mapped to
   * that vault: a write of ours that failed, or nothing while the vault is
   * still only in the host's state. The next write may replace these.
   */
  readonly #standIns = new Map<Stored, Stored>();

  /** Whether the last read found damage that a write of ours left. */
  #isTorn = false;

  constructor(store: VaultStore, vaultFromState: Stored) {
    this.#store = store;
    this.offer(vaultFromState);
  }

  /** Has `vault` count as stored for as long as the store is empty. */
  offer(vault: Stored): Stored {
    if (vault !== undefined) {
      this.#standIns.set(undefined, vault);
    }
    return vault;
  }

  /** Whether the vault that was read has yet to reach the store. */
  get isBehind(): boolean {
    return this.#isTorn || this.#standIns.has(undefined);
  }

  async read(): Promise<Stored> {
    const found = await this.#read();
    if (found !== undefined) {
      this.#standIns.delete(undefined);
    }
    const isLost = this.#standIns.has(found) && (!found || isDamaged(found));
    this.#isTorn = isLost && found !== undefined;
    return isLost ? this.#standIns.get(found) : found;
  }

  async write(vault: string, previous: Stored): Promise<void> {
    const expected = await this.#expectation(previous);
    const failure = await this.#write(vault, expected);
    const after = await this.#readBack(failure ? READ_BACK_ATTEMPTS : 1);
    const found = after?.found;
    const isConflict = failure?.code === 'vault-conflict';
    const isMangled =
      after !== undefined &&
      found !== vault &&
      (failure
        ? !isConflict && found !== expected && isWreckOf(found, vault)
        : isLoss(found, expected));
    if (isMangled) {
      const isRestored = await this.#putBack(previous, found);
      // A store that is slow to show a write may show this one yet.
      this.#standIns.set(vault, previous);
      throw storeFailed(
        isRestored
          ? 'The store kept only part of the vault, or none of it, so the change was taken back. Check its free space, then try again.'
          : 'The store kept only part of the vault, or none of it, and the last vault could not be put back. Keep the app open, as it may have the only copy. Check the free space, then save or unlock again.',
        failure?.cause,
      );
    }
    if (!failure || found === vault) {
      this.#standIns.clear();
      this.#isTorn = false;
      return;
    }
    if (!isConflict && !after) {
      this.#standIns.set(vault, previous);
      throw storeFailed(
        'The store failed to save and cannot be read, so it may or may not hold the change. Try again: the next save settles it.',
        failure.cause,
      );
    }
    if (failure.code === 'store-failed' && found !== expected) {
      throw storeFailed(
        'The store failed to save and now holds another vault, which may or may not have the change. Unlock again to load it, then check.',
        failure.cause,
      );
    }
    throw failure;
  }

  /** Resolves to false if the store may be left with no whole vault. */
  async #putBack(previous: Stored, found: Stored): Promise<boolean> {
    if (found === previous) {
      return true;
    }
    this.#standIns.set(found, previous);
    if (previous === undefined) {
      return true;
    }
    const failure = await this.#write(previous, found);
    const after = await this.#readBack(READ_BACK_ATTEMPTS);
    if (!after) {
      return !failure;
    }
    if (isWreckOf(after.found, previous)) {
      this.#standIns.set(after.found, previous);
    }
    return !isLoss(after.found, found);
  }

  async #expectation(previous: Stored): Promise<Stored> {
    if (this.#standIns.size === 0) {
      return previous;
    }
    const found = await this.#read();
    return this.#standIns.has(found) && this.#standIns.get(found) === previous
      ? found
      : previous;
  }

  async #read(): Promise<Stored> {
    let found: unknown;
    try {
      found = await withDeadline(this.#store.read(), STORE_DEADLINE_MS, () => {
        throw storeFailed(
          'The store did not answer a read in 30 seconds. Try again.',
        );
      });
    } catch (error) {
      throw toKeyringError(
        error,
        'store-failed',
        'The store could not be read, and nothing was changed. See `cause`, then try again.',
      );
    }
    if (found !== undefined && typeof found !== 'string') {
      throw storeFailed(
        "The store's `read` must resolve to the vault's text, or to undefined when there is none.",
      );
    }
    return found;
  }

  /** Resolves to the failure, if there is one. */
  async #write(
    vault: string,
    expected: Stored,
  ): Promise<KeyringError | undefined> {
    try {
      const writing = this.#store.write(vault, expected);
      await withDeadline(writing, STORE_DEADLINE_MS, () => {
        this.#standIns.set(vault, this.#standIns.get(expected) ?? expected);
        throw storeFailed(
          'The store did not answer a write in 30 seconds, and may yet keep the change. Try again: the next save settles it.',
        );
      });
      return undefined;
    } catch (error) {
      return isRecord(error) && error.code === 'vault-conflict'
        ? vaultConflict()
        : toKeyringError(
            error,
            'store-failed',
            'The store could not save the vault, so the change was taken back. See `cause`, then try again.',
          );
    }
  }

  async #readBack(attempts: number): Promise<{ found: Stored } | undefined> {
    try {
      return { found: await this.#read() };
    } catch {
      return attempts > 1 ? this.#readBack(attempts - 1) : undefined;
    }
  }
}

// After a write that claimed success, only a sound vault can be a later writer's.
function isLoss(found: Stored, expected: Stored): boolean {
  return found === expected || found === undefined || isDamaged(found);
}

// Damage that is not from this very write is someone else's vault, and stays.
function isWreckOf(found: Stored, vault: string): boolean {
  return (
    found === undefined ||
    (vault.startsWith(found.slice(0, TELLING_PREFIX)) && isDamaged(found))
  );
}
