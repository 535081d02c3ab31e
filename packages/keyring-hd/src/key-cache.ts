const MAX_KEYS = 1000;

/**
 * A cache of private keys by account index. It owns the keys, and zeroes each one
 * that it drops.
 */
export class KeyCache {
  /** The oldest key comes first, and is the first to be dropped. */
  readonly #keys = new Map<number, Uint8Array>();

  #trimTimer: ReturnType<typeof setTimeout> | undefined;

  get(index: number): Uint8Array | undefined {
    return this.#keys.get(index);
  }

  set(index: number, key: Uint8Array): void {
    this.#keys.set(index, key);
    if (this.#keys.size > MAX_KEYS) {
      // Trimming waits for a timer, because a request that is already running may
      // be about to sign with a key that will be dropped.
      this.#trimTimer ??= setTimeout(() => {
        this.#trim(MAX_KEYS);
      }, 0);
    }
  }

  wipe(): void {
    this.#trim(0);
  }

  #trim(size: number): void {
    clearTimeout(this.#trimTimer);
    this.#trimTimer = undefined;
    for (const [index, key] of this.#keys) {
      if (this.#keys.size <= size) {
        return;
      }
      key.fill(0);
      this.#keys.delete(index);
    }
  }
}
