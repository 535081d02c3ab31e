import { isEmptyOrLost } from './data-loss.js';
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
   * nothing, or the damage from a write of ours, reads return this vault and the
   * next write goes over what is there.
   */
  #fallback: { vault: Stored; standsFor(found: Stored): boolean } | undefined;

  #writeInProgress: { vault: string; previous: Stored } | undefined;

  #failedWriteCount = 0;

  constructor(store: VaultStore) {
    this.#store = new GuardedStore(store, 'The store', TIMEOUT_SECONDS);
  }

  /** Whether the vault that `read` returns is only in memory, and should be saved. */
  get isBehind(): boolean {
    return this.#fallback !== undefined;
  }

  /** While the store is empty or has lost its data, reads return this vault and the next write saves it. */
  useWhileEmpty(vault: string): void {
    this.#fallback = { vault, standsFor: isEmptyOrLost };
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
    if (fallback?.standsFor(found)) {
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
    const { damage } = failure;
    if (damage) {
      const standsFor = (found: Stored): boolean => found === damage.text;
      this.#fallback = { vault: previous, standsFor };
    }
    throw failure.error;
  }

  /** The text that the store must still hold for a write to go through. */
  async #chooseExpected(
    previous: Stored,
    replaceable: readonly Stored[],
  ): Promise<Stored> {
    const fallback = this.#fallback;
    if (!fallback && replaceable.length === 0) {
      return previous;
    }
    const found = await this.#store.read();
    const isStoodFor =
      fallback?.vault === previous && fallback?.standsFor(found);
    return isStoodFor || replaceable.includes(found) ? found : previous;
  }

  /** Drops a fallback that is no longer needed, unless a newer one has taken its place. */
  #forget(fallback: object | undefined): void {
    if (this.#fallback === fallback) {
      this.#fallback = undefined;
    }
  }
}
