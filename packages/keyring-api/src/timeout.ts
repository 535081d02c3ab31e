/** A limit on how long to wait. It goes by the clock, and a sign of progress can restart it. */
export class Deadline {
  readonly #milliseconds: number;

  #timer: ReturnType<typeof setTimeout> | undefined;

  #expire: (() => void) | undefined;

  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds;
  }

  /**
   * Gives the work that is being raced its full time again. This function holds
   * on to nothing once the race is over, so it is safe to hand to other code.
   */
  readonly restart = (): void => {
    clearTimeout(this.#timer);
    this.#timer = this.#expire && setTimeout(this.#expire, this.#milliseconds);
  };

  /** Settles as `work` does, or as `onLate` does if the time runs out first. */
  async race<Result>(
    work: Promise<Result>,
    onLate: () => Result,
  ): Promise<Result> {
    const expired = new Promise<void>((resolve) => {
      this.#expire = resolve;
    });
    this.restart();
    try {
      return await Promise.race([work, expired.then(onLate)]);
    } finally {
      this.#expire = undefined;
      this.restart();
    }
  }
}

/** Settles as `work` does, or rejects with `late()` after `milliseconds`. */
export async function withTimeout<Result>(
  work: Promise<Result>,
  milliseconds: number,
  late = (): Error => new Error(`No answer came in ${milliseconds} ms.`),
): Promise<Result> {
  return new Deadline(milliseconds).race(work, () => {
    throw late();
  });
}
