import type { KeyringError } from '@keyward/keyring-api';
import {
  Deadline,
  isRecord,
  toKeyringError,
  withTimeout,
} from '@keyward/keyring-api/internal';

import { storeFailed } from './store-checks.js';
import type { Stored, VaultStore } from './store.js';
import { StoreAnswer } from './write-outcome.js';

export type WriteReply = { answer: StoreAnswer; error?: KeyringError };

/** An app's store, wrapped so that a call ends in time and a failure is a `KeyringError`. */
export class GuardedStore {
  /** What errors call this store, at the start of a sentence. */
  readonly name: string;

  readonly timeoutSeconds: number;

  readonly #store: VaultStore;

  constructor(store: VaultStore, name: string, timeoutSeconds: number) {
    this.name = name;
    this.#store = store;
    this.timeoutSeconds = timeoutSeconds;
  }

  /** Reads the store, trying up to `attempts` times within one time limit. */
  async read(attempts = 1): Promise<Stored> {
    return withTimeout(this.#read(attempts), this.timeoutSeconds * 1000, () =>
      this.#timedOut('read'),
    );
  }

  /** Writes to the store, and resolves to its answer. It never rejects. */
  async write(vault: string, expected: Stored): Promise<WriteReply> {
    return new Deadline(this.timeoutSeconds * 1000).race(
      this.writeWithoutTimeout(vault, expected),
      () => ({ answer: StoreAnswer.TimedOut, error: this.#timedOut('write') }),
    );
  }

  async writeWithoutTimeout(
    vault: string,
    expected: Stored,
  ): Promise<WriteReply> {
    try {
      await this.#store.write(vault, expected);
      return { answer: StoreAnswer.Accepted };
    } catch (error) {
      if (isRecord(error) && error.code === 'vault-conflict') {
        return { answer: StoreAnswer.Conflict };
      }
      const message = `${this.name} could not save the vault, so the change was taken back. See \`cause\`, then try again.`;
      return {
        answer: StoreAnswer.Failed,
        error: toKeyringError(error, 'store-failed', message),
      };
    }
  }

  async #read(attempts: number): Promise<Stored> {
    let found: unknown;
    try {
      found = await this.#store.read();
    } catch (error) {
      if (attempts > 1) {
        return this.#read(attempts - 1);
      }
      throw toKeyringError(
        error,
        'store-failed',
        `${this.name} could not be read, and nothing was changed. See \`cause\`, then try again.`,
      );
    }
    if (found !== undefined && typeof found !== 'string') {
      throw storeFailed(
        `${this.name}'s \`read\` must resolve to the vault's text, or to undefined when there is none.`,
      );
    }
    return found;
  }

  #timedOut(call: 'read' | 'write'): KeyringError {
    return storeFailed(
      `${this.name} did not answer a ${call} in ${this.timeoutSeconds} seconds. Try again, or restart the app.`,
    );
  }
}
