import { KeyringError } from '@keyward/keyring-api';
import type { Json } from '@metamask/utils';

import { dispose, load } from './classic-record.js';
import { invoke } from './classic.js';
import type { ClassicBuilder } from './classic.js';

/** Holds the live classic keyring, and swaps it for one that is built from a record. */
export class ClassicSlot {
  readonly #build: ClassicBuilder<object>;

  readonly #checkActive: () => void;

  #instance: object | undefined;

  #rebuilding: Promise<void> | undefined;

  /** @param checkActive - Throws once the slot's owner is closed. */
  constructor(
    build: ClassicBuilder<object>,
    instance: object,
    checkActive: () => void,
  ) {
    this.#build = build;
    this.#instance = instance;
    this.#checkActive = checkActive;
  }

  get instance(): object {
    this.#checkActive();
    if (!this.#instance) {
      throw new KeyringError(
        'device-failed',
        `The ${this.#build.type} keyring did not reload after a change was taken back. Its record is safe: lock the wallet and unlock it again.`,
      );
    }
    return this.#instance;
  }

  /** Set until a rebuilt keyring's `init` is over. Never rejects. */
  get rebuilding(): Promise<void> | undefined {
    return this.#rebuilding;
  }

  holds(instance: object): boolean {
    return instance === this.#instance;
  }

  /** Resolves once the record is loaded, as `init` may wait for a device. A failure empties the slot. */
  async rebuild(getRecord: () => Json): Promise<void> {
    const loading = (async (): Promise<void> => {
      await dispose(this.#instance);
      const data = getRecord();
      this.#instance = this.#build();
      await load(this.#instance, this.#build.type, data);
    })();
    const rebuilding = loading
      .then(async () => void (await invoke(this.instance, 'init')))
      .catch(() => void this.empty())
      .finally(() => {
        if (this.#rebuilding === rebuilding) {
          this.#rebuilding = undefined;
        }
      });
    this.#rebuilding = rebuilding;
    await loading.catch(async () => rebuilding);
  }

  async empty(): Promise<void> {
    const instance = this.#instance;
    this.#instance = undefined;
    await dispose(instance);
  }
}
