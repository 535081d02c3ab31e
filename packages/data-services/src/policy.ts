import {
  invalidInput,
  isRecord,
  Lifetime,
  readProgressOptions,
} from '@keyward/keyring-api/internal';
import type { CircuitBreakerPolicy, IBackoff } from 'cockatiel';
import {
  BrokenCircuitError,
  circuitBreaker,
  CircuitState,
  ConsecutiveBreaker,
  DelegateBackoff,
  ExponentialBackoff,
  handleWhen,
  retry,
  TaskCancelledError,
  timeout,
  TimeoutStrategy,
} from 'cockatiel';

import { TransportError } from './errors.js';
import { isRateLimited } from './node-errors/classify.js';

/** Times are in milliseconds. */
export type PolicyOptions = {
  /** For each attempt, body included. 15,000. */
  timeout?: number;
  /** Attempts after the first. 3. */
  maxRetries?: number;
  /** The scale of the first pause, which then doubles, with jitter. 250. */
  retryDelay?: number;
  /** The longest pause, whatever `Retry-After` asks. 30,000. */
  maxRetryDelay?: number;
  /** Failed requests in a row that open an endpoint's circuit. 5. */
  maxConsecutiveFailures?: number;
  /** How long a circuit stays open. 30,000 for `background` requests, and 250 for others. */
  circuitBreakDuration?: number;
};

export const POLICY_KEYS = [
  'timeout',
  'maxRetries',
  'retryDelay',
  'maxRetryDelay',
  'maxConsecutiveFailures',
  'circuitBreakDuration',
] as const;

type Settings = Required<PolicyOptions> & { backgroundBreakDuration: number };

export type RequestOptions = {
  signal?: AbortSignal;
  /** Marks polling, which nobody waits for. Its failures never hold up other requests. */
  background?: boolean;
};

export type Attempt = {
  signal: AbortSignal;
  /** Whether an earlier attempt may have reached the node. */
  isRepeat: boolean;
  /** Sets the least pause before the next attempt. */
  holdOff: (milliseconds: number) => void;
};

export type RunOptions = RequestOptions & {
  /** Whether the node may safely get the request twice. */
  isRepeatable: boolean;
};

// A longer timer fires at once.
const MAX_TIMER = 2 ** 31 - 1;

export function readCount(
  value: unknown,
  field: string,
  least: number,
): number {
  if (
    typeof value !== 'number' ||
    !Number.isInteger(value) ||
    value < least ||
    value > MAX_TIMER
  ) {
    throw invalidInput(
      `\`${field}\` must be a whole number from ${least} to ${MAX_TIMER}.`,
    );
  }
  return value;
}

export function readRequestOptions(options: unknown): RequestOptions {
  const { signal } = readProgressOptions(options);
  const { background = false } = isRecord(options) ? options : {};
  if (typeof background !== 'boolean') {
    throw invalidInput('`background` must be true or false.');
  }
  return { signal, background };
}

export function readPolicy(
  given: Partial<Record<keyof PolicyOptions, unknown>>,
): Settings {
  const read = (
    key: keyof PolicyOptions,
    usual: number,
    least: number,
  ): number =>
    given[key] === undefined ? usual : readCount(given[key], key, least);
  return {
    timeout: read('timeout', 15_000, 1),
    maxRetries: read('maxRetries', 3, 0),
    retryDelay: read('retryDelay', 250, 0),
    maxRetryDelay: read('maxRetryDelay', 30_000, 0),
    maxConsecutiveFailures: read('maxConsecutiveFailures', 5, 1),
    circuitBreakDuration: read('circuitBreakDuration', 250, 0),
    backgroundBreakDuration: read('circuitBreakDuration', 30_000, 0),
  };
}

/**
 * One endpoint's circuit breakers, around retries, around a timeout.
 *
 * Polling has a breaker of its own, which spares a failing node for long. The
 * breaker for requests that someone waits for opens only for a moment. After
 * that it lets one request through as a trial, and the others wait for its
 * result, so a node that is back is used at once and one that is down is not
 * flooded.
 */
export class Policy {
  readonly #settings: Settings;

  readonly #breaker: CircuitBreakerPolicy;

  #backgroundBreaker: CircuitBreakerPolicy;

  // This lifetime never ends. It only turns a signal into the `aborted` error.
  readonly #lifetime = new Lifetime('');

  constructor(settings: Settings) {
    this.#settings = settings;
    this.#breaker = this.#createBreaker(settings.circuitBreakDuration);
    this.#backgroundBreaker = this.#createBreaker(
      settings.backgroundBreakDuration,
    );
    // Once the node has answered anyone, polling need not wait out its break.
    this.#breaker.onSuccess(() => {
      if (this.#backgroundBreaker.state !== CircuitState.Closed) {
        this.#backgroundBreaker = this.#createBreaker(
          settings.backgroundBreakDuration,
        );
      }
    });
  }

  async run<Result>(
    work: (attempt: Attempt) => Promise<Result>,
    options: RunOptions,
  ): Promise<Result> {
    this.#lifetime.check(options.signal);
    const breaker = options.background
      ? this.#backgroundBreaker
      : this.#breaker;
    try {
      return await this.#lifetime.race(
        breaker.execute(async () => this.#retry(work, options)),
        options.signal,
      );
    } catch (error) {
      throw error instanceof BrokenCircuitError
        ? new TransportError(
            'circuit-open',
            'The node has failed several times in a row, so the request was not sent. Try again shortly.',
            { mayHaveArrived: false },
          )
        : error;
    }
  }

  #createBreaker(halfOpenAfter: number): CircuitBreakerPolicy {
    return circuitBreaker(handleWhen(isTransient), {
      halfOpenAfter,
      breaker: new ConsecutiveBreaker(this.#settings.maxConsecutiveFailures),
    });
  }

  async #retry<Result>(
    work: (attempt: Attempt) => Promise<Result>,
    { signal, isRepeatable }: RunOptions,
  ): Promise<Result> {
    const { maxRetries, retryDelay, maxRetryDelay } = this.#settings;
    const first = new ExponentialBackoff({
      initialDelay: retryDelay,
      maxDelay: maxRetryDelay,
    });
    let backoff: IBackoff<unknown> | undefined;
    let pause = 0;
    let mayHaveArrived = false;
    const holdOff = (milliseconds: number): void => {
      pause = Math.min(Math.max(pause, milliseconds), maxRetryDelay);
    };
    const retries = retry(
      handleWhen(
        (error) => isTransient(error) && (isRepeatable || !mayHaveArrived),
      ),
      {
        maxAttempts: maxRetries,
        // Cockatiel's own pause outlives an abort, so each attempt pauses itself.
        backoff: new DelegateBackoff((context) => {
          backoff = backoff ? backoff.next(context) : first.next();
          holdOff(backoff.duration);
          return 0;
        }),
      },
    );
    return retries.execute(async () => {
      await this.#pause(pause, signal);
      pause = 0;
      try {
        return await this.#timed(
          async (inner) =>
            work({ signal: inner, isRepeat: mayHaveArrived, holdOff }),
          signal,
        );
      } catch (error) {
        if (!(error instanceof TransportError)) {
          throw error;
        }
        mayHaveArrived ||= error.mayHaveArrived;
        const { reason, message, status } = error;
        throw new TransportError(reason, message, { status, mayHaveArrived });
      }
    }, signal);
  }

  async #timed<Result>(
    work: (signal: AbortSignal) => Promise<Result>,
    signal: AbortSignal | undefined,
  ): Promise<Result> {
    const limit = this.#settings.timeout;
    try {
      return await timeout(limit, TimeoutStrategy.Aggressive).execute(
        async (context) => work(context.signal),
        signal,
      );
    } catch (error) {
      this.#lifetime.check(signal);
      throw error instanceof TaskCancelledError
        ? new TransportError(
            'timeout',
            `The node did not answer within ${limit} ms. Try again, or use another node.`,
          )
        : error;
    }
  }

  async #pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
    this.#lifetime.check(signal);
    if (milliseconds > 0) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      const elapsed = new Promise((resolve) => {
        timer = setTimeout(resolve, milliseconds);
      });
      await this.#lifetime.race(elapsed, signal).finally(() => {
        clearTimeout(timer);
      });
    }
  }
}

/** The statuses by which a server or a gateway says "not now". */
export function isBusyStatus(status: number): boolean {
  return [408, 429, 502, 503, 504].includes(status);
}

/** Whether the same request might succeed later. */
function isTransient(error: unknown): boolean {
  if (!(error instanceof TransportError)) {
    return isRateLimited(error);
  }
  const { status } = error;
  return status === undefined || status >= 500 || isBusyStatus(status);
}
