/** A pong within this is an idle snap on a busy machine. */
const GRACE = 20;

export type WatchdogOptions = {
  /** Milliseconds between ticks. */
  period: number;
  ping: () => void;
  isWaitingOnUser: () => boolean;
  /** Called at each tick, with the milliseconds that count against the snap. */
  charge: (time: number) => void;
};

/**
 * A snap's clock. It counts ticks, so time in which the machine slept is free.
 * While the user is thinking, it counts only the time that the snap is too busy
 * to answer a ping.
 */
export class Watchdog {
  readonly #options: WatchdogOptions;

  #timer: ReturnType<typeof setInterval> | undefined;

  #pingedAt: number | undefined;

  #delay = 0;

  constructor(options: WatchdogOptions) {
    this.#options = options;
  }

  start(): void {
    this.#timer ??= setInterval(() => {
      this.#tick();
    }, this.#options.period);
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** False if no ping was out. */
  pong(): boolean {
    if (this.#pingedAt === undefined) {
      return false;
    }
    this.#delay = Date.now() - this.#pingedAt;
    this.#pingedAt = undefined;
    return true;
  }

  #tick(): void {
    const { period, ping, isWaitingOnUser, charge } = this.#options;
    const delay = this.#delay;
    this.#delay = 0;
    if (!isWaitingOnUser() || this.#pingedAt !== undefined) {
      charge(period);
      return;
    }
    this.#pingedAt = Date.now();
    ping();
    charge(delay > GRACE ? Math.min(delay, period) : 0);
  }
}
