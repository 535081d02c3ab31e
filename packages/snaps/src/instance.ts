import { isList } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { overLimit, quote, snapFailed, unavailable } from './errors.js';
import { OpenCalls } from './open-calls.js';
import type { Caller, WantedOptions } from './open-calls.js';
import { OpenRequests } from './open-requests.js';
import { startSandbox } from './runtime.js';
import type { Sandbox, SnapRuntime } from './runtime.js';
import { MAX_LOGS_PER_SECOND, MAX_MESSAGE_LENGTH } from './sandbox/protocol.js';
import type { Call, HostMessage, PluginStart } from './sandbox/protocol.js';
import { weightOf } from './sandbox/weight.js';
import { Watchdog } from './watchdog.js';
import { readMessage, toWire } from './wire.js';
import type { Received } from './wire.js';

/** The watchdog cannot tick while the wallet reads a request, so that is charged by weight. */
const WEIGHT_PER_MILLISECOND = 50_000;

export type InstanceOptions = {
  snapId: string;
  runtime: SnapRuntime;
  requestTime: number;
  idleTime: number;
  /** Answers the snap's requests. `signal` fires if the snap is stopped meanwhile. */
  serve: (channel: string, payload: Json, signal: AbortSignal) => Promise<Json>;
  log: ((level: string, text: string) => void) | undefined;
};

/** One run of a snap, from its start until it is stopped. */
export class Instance {
  /** Set once the snap has been handed a secret. It then ends with the next lock. */
  holdsSecrets = false;

  readonly #options: InstanceOptions;

  readonly #sandbox: Sandbox;

  readonly #watchdog: Watchdog;

  readonly #calls: OpenCalls;

  readonly #requests = new OpenRequests((message) => this.#send(message));

  readonly #keepers = new Set<(reason: Error) => void>();

  #waits = new Set<() => boolean>();

  #logs = { since: 0, count: 0 };

  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  #stopReason: Error | undefined;

  constructor(options: InstanceOptions) {
    this.#options = options;
    this.#calls = new OpenCalls(options.snapId);
    this.#watchdog = new Watchdog({
      period: Math.min(100, options.requestTime / 4),
      ping: (): void => {
        this.#send({ type: 'ping' });
      },
      isWaitingOnUser: (): boolean => this.isWaitingOnUser,
      charge: (time): void => {
        this.#charge(time);
      },
    });
    this.#sandbox = startSandbox(options.runtime, {
      onMessage: (text) => {
        this.#receive(text);
      },
      onExit: (reason) => {
        if (reason === 'memory') {
          this.#halt('ran out of memory', overLimit);
        } else {
          this.#halt('crashed', snapFailed);
        }
      },
    });
  }

  get isStopped(): boolean {
    return this.#stopReason !== undefined;
  }

  get isWaitingOnUser(): boolean {
    // Snaps that call each other in a ring would ask each other for ever.
    const waits = this.#waits;
    this.#waits = new Set();
    const isWaiting = [...waits].some((isOnUser) => isOnUser());
    this.#waits = waits;
    return isWaiting;
  }

  /** How many snaps stand between this one and the farthest caller that waits for it, if any does. */
  get hops(): number | undefined {
    return this.#calls.hops;
  }

  isAnswering(handler: string): boolean {
    return this.#calls.has(handler);
  }

  /** Evaluates the bundle, and resolves to the names of its handlers. */
  async load(
    source: string,
    endowments: string[],
    plugin?: PluginStart,
  ): Promise<unknown[]> {
    const { snapId, requestTime, log } = this.#options;
    const call = { source, endowments, plugin, hasLog: log !== undefined };
    // Starting a realm is not the snap's doing, so a short limit leaves room for it.
    const limit = Math.max(requestTime, 5000);
    try {
      const names = await this.#call({ type: 'load', ...call }, limit);
      return isList(names) ? names : [];
    } catch (error) {
      const reason =
        this.#stopReason ??
        snapFailed(
          `The bundle of ${snapId} failed to load: ${quote(toWire(error).message)}. Have its author rebuild it with mm-snap.`,
        );
      this.stop(reason);
      throw reason;
    }
  }

  async invoke(
    handler: string,
    args: Json,
    limit = this.#options.requestTime,
    caller?: Caller,
  ): Promise<Json> {
    const answer = this.#call({ type: 'invoke', handler, args }, limit, caller);
    this.#requests.release();
    return answer;
  }

  /** Holds the snap's clock until `work` settles, whenever `isOnUser` says so. */
  async waitFor<Result>(
    work: Promise<Result>,
    isOnUser = (): boolean => true,
  ): Promise<Result> {
    this.#waits.add(isOnUser);
    try {
      return await work;
    } finally {
      this.#waits.delete(isOnUser);
    }
  }

  /** For work that may prompt the user. Its signal also fires once the snap's callers have given up. */
  async whileWanted<Result>(
    options: WantedOptions,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    return this.#calls.whileWanted(options, work);
  }

  /** Counts memory that the wallet holds for the request that has `signal`, until that is answered. */
  hold(signal: AbortSignal, size: number): void {
    if (!this.#requests.grow(signal, size, this.#calls.size)) {
      this.#halt('flooded the wallet with requests', overLimit);
    }
  }

  /** Puts off the idle stop until the result is called. `onStop` hears of any other stop. */
  keepAlive(onStop: (reason: Error) => void): () => void {
    this.#keepers.add(onStop);
    return () => {
      this.#keepers.delete(onStop);
    };
  }

  /** Every open call rejects with `reason`. */
  stop(reason: Error): void {
    if (this.#stopReason) {
      return;
    }
    this.#stopReason = reason;
    this.#watchdog.stop();
    clearTimeout(this.#idleTimer);
    this.#sandbox.stop();
    this.#calls.rejectAll(reason);
    for (const onStop of this.#keepers) {
      onStop(reason);
    }
    this.#requests.abortAll();
  }

  #halt(cause: string, fail: (message: string) => Error): void {
    this.stop(
      fail(
        `The snap ${this.#options.snapId} ${cause}, and was stopped. It starts again with the next request.`,
      ),
    );
  }

  #send(message: HostMessage): void {
    if (!this.#stopReason) {
      this.#sandbox.send(JSON.stringify(message));
    }
  }

  async #call(call: Call, limit: number, caller?: Caller): Promise<Json> {
    if (this.#stopReason) {
      throw this.#stopReason;
    }
    return this.#calls.open(call, { ...caller, limit }, (text) => {
      clearTimeout(this.#idleTimer);
      this.#watchdog.start();
      this.#sandbox.send(text);
    });
  }

  #charge(time: number): void {
    const limit = this.#calls.charge(time);
    if (limit !== undefined) {
      this.#halt(`timed out after ${limit} ms`, overLimit);
    }
  }

  #receive(text: string): void {
    if (this.#stopReason) {
      return;
    }
    const weight = weightOf(text);
    const message = weight > MAX_MESSAGE_LENGTH ? undefined : readMessage(text);
    if (message?.type === 'request') {
      this.#serve(message, weight);
    } else if (message?.type === 'reply') {
      this.#settle(message);
    } else if (message?.type === 'log') {
      this.#log(message.level, message.text);
    } else if (message?.type === 'crash') {
      this.#log('error', message.text);
      this.#halt('crashed with an unhandled error', snapFailed);
    } else if (!message || !this.#watchdog.pong()) {
      this.#halt('sent an unreadable message', snapFailed);
    }
  }

  #settle(reply: Received & { type: 'reply' }): void {
    if (!this.#calls.settle(reply)) {
      this.#halt('answered a call that was not made', snapFailed);
    } else if (this.#calls.size === 0) {
      this.#watchdog.stop();
      this.#rest();
    }
  }

  #rest(): void {
    this.#idleTimer = setTimeout(() => {
      if (this.#keepers.size > 0) {
        // A call of no handler, which a snap that loops in a timer cannot answer.
        this.invoke('', null).catch(() => undefined);
      } else {
        this.#halt('was idle', unavailable);
      }
    }, this.#options.idleTime);
  }

  #serve(
    { id, channel, payload = null }: Received & { type: 'request' },
    size: number,
  ): void {
    const request = this.#requests.open();
    this.hold(request.signal, size);
    this.#charge(size / WEIGHT_PER_MILLISECOND);
    if (!this.#stopReason) {
      this.#requests.answer(request, id, async () =>
        this.#options.serve(channel, payload, request.signal),
      );
    }
  }

  #log(level: string, text: string): void {
    const now = Date.now();
    if (Math.abs(now - this.#logs.since) >= 1000) {
      this.#logs = { since: now, count: 0 };
    }
    this.#logs.count += 1;
    if (this.#logs.count > MAX_LOGS_PER_SECOND) {
      this.#halt('flooded the log', overLimit);
    } else {
      this.#options.log?.(level, text);
    }
  }
}
