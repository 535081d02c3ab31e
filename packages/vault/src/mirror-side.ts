import { KeyringError } from '@keyward/keyring-api';
import {
  hasMethods,
  invalidInput,
  isRecord,
} from '@keyward/keyring-api/internal';

import { inTime, storeFailed } from './store-checks.js';
import type { VaultStore } from './store.js';

/** One of a mirror's two stores, with errors that say which. */
export class Side {
  readonly #store: VaultStore;

  readonly #subject: string;

  constructor(store: VaultStore, position: 'first' | 'second') {
    if (!hasMethods(store, 'read', 'write')) {
      throw invalidInput(
        `mirroredStore's ${position} argument must be a store, with \`read\` and \`write\`.`,
      );
    }
    this.#store = store;
    this.#subject = `The mirror's ${position} store`;
  }

  async read(): Promise<string | undefined> {
    try {
      const found: unknown = await inTime(this.#store.read(), this.#subject);
      if (found === undefined || typeof found === 'string') {
        return found;
      }
      throw storeFailed(
        "A store's `read` must resolve to text, or to undefined when there is no vault.",
      );
    } catch (cause) {
      throw new KeyringError(
        'store-failed',
        `${this.#subject} could not be read, and the other cannot stand in for it. See \`cause\` and try again. If it is lost for good, mirror the other store with an empty one.`,
        { cause },
      );
    }
  }

  /** Resolves to false if the store no longer holds `expected`. */
  async swap(vault: string, expected: string | undefined): Promise<boolean> {
    try {
      await this.#store.write(vault, expected);
      return true;
    } catch (cause) {
      const code = isRecord(cause) ? cause.code : undefined;
      if (code === 'vault-conflict') {
        return false;
      }
      throw new KeyringError(
        code === 'limit-exceeded' ? code : 'store-failed',
        `${this.#subject} could not save the vault, and a change needs both. See \`cause\`, then try again.`,
        { cause },
      );
    }
  }

  /** As `swap`, for a write that does no harm if it lands late. */
  async swapInTime(
    vault: string,
    expected: string | undefined,
  ): Promise<boolean> {
    return inTime(this.swap(vault, expected), this.#subject);
  }
}
