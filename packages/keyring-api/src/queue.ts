import type { Lifetime } from './lifetime.js';

/** Runs tasks one at a time, in the order given. */
export class Queue {
  #lastTask: Promise<unknown> = Promise.resolve();

  /**
   * If `lifetime` ends or `signal` fires while the task is still waiting, this
   * rejects at once and the task never runs. Once the task has started, this
   * settles as the task does.
   */
  async run<Result>(
    task: () => Result | Promise<Result>,
    lifetime: Lifetime,
    signal?: AbortSignal,
  ): Promise<Result> {
    const previous = this.#lastTask;
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => {
      release = resolve;
    });
    this.#lastTask = previous.then(async () => released);
    try {
      await lifetime.race(previous, signal);
      lifetime.check(signal);
      return await task();
    } finally {
      release();
    }
  }
}
