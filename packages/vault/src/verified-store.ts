import { GuardedStore } from './guarded-store.js';
import type { Stored, VaultStore } from './store.js';
import { writeAndVerify } from './verified-write.js';
import { isTruncatedCopyOf } from './write-outcome.js';

const TIMEOUT_SECONDS = 30;

/**
 * The store as a controller uses it. A write resolves only once it has been read
 * back, and a read never returns what a write that may yet be taken back left.
 */
export class VerifiedStore {
  readonly #store: GuardedStore;

  /**
   * A vault that the store has lost or not yet been given. While the store holds
   * `text`, which is nothing or the damage from a write of ours, reads return
   * `vault` and the next write replaces `text`.
   */
  #fallback: { text: Stored; vault: Stored } | undefined;

  #writeInProgress: { vault: string; previous: Stored } | undefined;

  #failedWriteCount = 0;

  constructor(store: VaultStore) {
    this.#store = new GuardedStore(store, 'The store', TIMEOUT_SECONDS);
  }

  /** Whether the vault that `read` returns is only in memory, and should be saved. */
  get isBehind(): boolean {
    return this.#fallback !== undefined;
  }

  /** While the store is empty, reads return this vault and the next write saves it. */
  useWhileEmpty(vault: string): void {
    this.#fallback = { text: undefined, vault };
  }

  async read(): Promise<Stored> {
    const failedWriteCount = this.#failedWriteCount;
    const fallback = this.#fallback;
    const found = await this.#store.read();
    if (failedWriteCount !== this.#failedWriteCount) {
      // The read may have caught a vault that has been taken back since.
      return this.read();
    }
    const write = this.#writeInProgress;
    if (
      write &&
      (found === write.vault || isTruncatedCopyOf(found, write.vault))
    ) {
      return write.previous;
    }
    if (fallback && found === fallback.text) {
      return fallback.vault;
    }
    this.#forget(fallback);
    return found;
  }

  /**
   * Replaces `previous`, which `read` returned, with `vault`. Make one write at a time.
   *
   * @param replaceable - Other vaults that this one may replace, if the store holds one.
   */
  async write(
    vault: string,
    previous: Stored,
    replaceable: readonly string[] = [],
  ): Promise<void> {
    const expected = await this.#chooseExpected(previous, replaceable);
    this.#writeInProgress = { vault, previous };
    const failure = await writeAndVerify(this.#store, {
      vault,
      expected,
      previous,
    });
    this.#writeInProgress = undefined;
    if (!failure) {
      this.#fallback = undefined;
      return;
    }
    this.#failedWriteCount += 1;
    if (failure.damage) {
      this.#fallback = { text: failure.damage.text, vault: previous };
    }
    throw failure.error;
  }

  /** The text that the store must still hold for a write to go through. */
  async #chooseExpected(
    previous: Stored,
    replaceable: readonly Stored[],
  ): Promise<Stored> {
    const fallback = this.#fallback;
    const others =
      fallback && fallback.vault === previous
        ? [...replaceable, fallback.text]
        : replaceable;
    const found = others.length > 0 ? await this.#store.read() : previous;
    return others.includes(found) ? found : previous;
  }

  /** Drops a fallback that is no longer needed, unless a newer one has taken its place. */
  #forget(fallback: object | undefined): void {
    if (this.#fallback === fallback) {
      this.#fallback = undefined;
    }
  }
}
