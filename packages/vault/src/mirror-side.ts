import { KeyringError } from '@keyward/keyring-api';
import { hasMethods, invalidInput } from '@keyward/keyring-api/internal';

import { GuardedStore } from './guarded-store.js';
import { Condition, inspect } from './inspect.js';
import { PATIENCE_SECONDS, storeFailed } from './store-checks.js';
import type { Stored, VaultStore } from './store.js';
import { writeAndVerify } from './verified-write.js';
import type { WriteFailure } from './verified-write.js';
import { StoreAnswer, UNREADABLE, WriteOutcome } from './write-outcome.js';

/** One of a mirror's two stores, with errors that say which one it is. */
export class MirrorSide {
  readonly #store: GuardedStore;

  readonly #isSpare: boolean;

  constructor(store: VaultStore, position: 'first' | 'second') {
    if (!hasMethods(store, 'read', 'write')) {
      throw invalidInput(
        `mirroredStore's ${position} argument must be a store, with \`read\` and \`write\`.`,
      );
    }
    const name = `The mirror's ${position} store`;
    this.#store = new GuardedStore(store, name, PATIENCE_SECONDS);
    this.#isSpare = position === 'second';
  }

  async read(): Promise<Stored> {
    try {
      return await this.#store.read();
    } catch (error) {
      throw storeFailed(
        `${this.#store.name} could not be read, and the other cannot stand in for it. See \`cause\` and try again. If it is lost for good, mirror the other store with an empty one.`,
        error,
      );
    }
  }

  /**
   * Replaces `expected` with `vault`, and resolves to false if another writer was
   * quicker. It gives up on a slow store, so use it only where a late write does no harm.
   */
  async replace(vault: string, expected: Stored): Promise<boolean> {
    const write = { vault, expected, previous: expected };
    const failure = await writeAndVerify(this.#store, write);
    if (!failure) {
      return true;
    }
    // Other contexts stage and heal the spare at any moment, so a whole vault there is
    // no fault. If it is the one from before, the write has to be made again.
    if (this.#isSpare && isWholeAfterAccepting(failure)) {
      return failure.found !== expected;
    }
    if (failure.outcome === WriteOutcome.Conflict) {
      return false;
    }
    throw this.errorFor(failure);
  }

  /** Makes the write that decides a save. It waits as long as the store takes. */
  async commit(
    vault: string,
    expected: Stored,
  ): Promise<WriteFailure | undefined> {
    const write = { vault, expected, previous: expected, hasNoTimeout: true };
    return writeAndVerify(this.#store, write);
  }

  errorFor({ outcome, error }: WriteFailure): KeyringError {
    if (outcome === WriteOutcome.Conflict) {
      return error;
    }
    return new KeyringError(
      error.code === 'limit-exceeded' ? error.code : 'store-failed',
      `${this.#store.name} could not save the vault, and a change needs both. See \`cause\`, then try again.`,
      { cause: error.cause ?? error },
    );
  }
}

function isWholeAfterAccepting({ answer, found }: WriteFailure): boolean {
  return (
    answer === StoreAnswer.Accepted &&
    found !== UNREADABLE &&
    inspect(found).condition === Condition.Whole
  );
}
