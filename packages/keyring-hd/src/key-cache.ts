const MAX_KEYS = 1000;

/** Private keys by index. It owns them, and zeroes each one that it drops. */
export class KeyCache {
  /** Oldest first. */
  readonly #keys = new Map<number, Uint8Array>();

  #trimming: ReturnType<typeof setTimeout> | undefined;

  get(index: number): Uint8Array | undefined {
    return this.#keys.get(index);
  }

  set(index: number, key: Uint8Array): void {
    this.#keys.set(index, key);
    if (this.#keys.size > MAX_KEYS) {
      // Requests of this turn may be about to sign with the keys that must go.
      this.#trimming ??= setTimeout(() => {
        this.#trim(MAX_KEYS);
      }, 0);
    }
  }

  wipe(): void {
    this.#trim(0);
  }

  #trim(size: number): void {
    clearTimeout(this.#trimming);
    this.#trimming = undefined;
    for (const [index, key] of this.#keys) {
      if (this.#keys.size <= size) {
        return;
      }
      key.fill(0);
      this.#keys.delete(index);
    }
  }
}
