import { KeyringError } from './errors.js';
import { forgetLastMatch } from './traces.js';

function aborted(): KeyringError {
  return new KeyringError(
    'aborted',
    'The operation was aborted through its signal. Start it again if it is still wanted.',
  );
}

/**
 * The span in which work may go on, such as one unlock. It is no AbortSignal
 * because React Native's carries no reason and Node's warns past ten listeners.
 */
export class Lifetime {
  readonly #message: string;

  readonly #waiting = new Set<() => void>();

  #isOver = false;

  /** @param message - Of the `locked` error that work gets after the end. */
  constructor(message: string) {
    this.#message = message;
  }

  get isOver(): boolean {
    return this.#isOver;
  }

  /** Rejects all waiting work with `locked`. */
  end(): void {
    this.#isOver = true;
    for (const stop of [...this.#waiting]) {
      stop();
    }
    // Every lock comes through here, and an app's own keyring may have matched a secret.
    forgetLastMatch();
  }

  /** Throws `locked` after the end, and `aborted` once `signal` has fired. */
  check(signal?: AbortSignal): void {
    if (this.#isOver || signal?.aborted) {
      throw this.reason();
    }
  }

  /** Settles as `work` does, or rejects the moment that `check` would throw. */
  async race<Result>(
    work: Result | Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    let stop = (): void => undefined;
    const stopped = new Promise<never>((_resolve, reject) => {
      stop = (): void => {
        reject(this.reason());
      };
    });
    if (this.#isOver || signal?.aborted) {
      stop();
    }
    this.#waiting.add(stop);
    signal?.addEventListener('abort', stop);
    try {
      const result = await Promise.race([stopped, work]);
      this.check(signal);
      return result;
    } finally {
      this.#waiting.delete(stop);
      signal?.removeEventListener('abort', stop);
    }
  }

  /** Why work was stopped: the end if it has come, or else a signal. */
  reason(): KeyringError {
    return this.#isOver ? new KeyringError('locked', this.#message) : aborted();
  }
}
