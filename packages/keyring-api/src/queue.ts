import type { Lifetime } from './lifetime.js';

/** Runs tasks one at a time, in the order given. */
export class Queue {
  #tail: Promise<unknown> = Promise.resolve();

  /**
   * A task that is still waiting when `lifetime` ends or `signal` fires rejects
   * at once and never runs. A task that has started decides its own outcome.
   */
  async run<Result>(
    task: () => Result | Promise<Result>,
    lifetime: Lifetime,
    signal?: AbortSignal,
  ): Promise<Result> {
    const previous = this.#tail;
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    this.#tail = previous.then(async () => released);
    try {
      await lifetime.race(previous, signal);
      lifetime.check(signal);
      return await task();
    } finally {
      release();
    }
  }
}
