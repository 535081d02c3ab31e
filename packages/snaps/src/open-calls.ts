import type { Json } from '@metamask/utils';

import { overLimit } from './errors.js';
import type { Call } from './sandbox/protocol.js';
import { fromWire } from './wire.js';
import type { Received } from './wire.js';

const MAX_CALLS = 1000;

export type Caller = {
  /** Its place in a chain of snaps. A site's or the app's is 0. */
  hops?: number;
  /** Fires when it stops waiting. The call goes on, but without its prompts. */
  signal?: AbortSignal;
};

export type WantedOptions = {
  /** Fires if the snap is stopped. */
  signal: AbortSignal;
  /** Whether ending the work would also end that of later calls. */
  isShared?: boolean;
};

/** Work that may be for any of the calls up to `lastId`. */
type Watch = { lastId: number; isShared: boolean; abort: () => void };

type OpenCall = {
  handler: string | undefined;
  limit: number;
  spent: number;
  hops: number;
  signal: AbortSignal | undefined;
  resolve: (result: Json) => void;
  reject: (error: Error) => void;
};

/** The calls that a snap has yet to answer, each with the time that it has used. */
export class OpenCalls {
  readonly #snapId: string;

  readonly #calls = new Map<number, OpenCall>();

  readonly #watches = new Set<Watch>();

  #lastId = 0;

  constructor(snapId: string) {
    this.#snapId = snapId;
  }

  get size(): number {
    return this.#calls.size;
  }

  /** Of the longest chain, as a snap does not say which call it is working on. */
  get hops(): number | undefined {
    const all = [...this.#calls.values()].map(({ hops }) => hops);
    return all.length > 0 ? Math.max(...all) : undefined;
  }

  has(handler: string): boolean {
    return [...this.#calls.values()].some((call) => call.handler === handler);
  }

  /** Lists the call, and hands its text to `send`. */
  async open(
    call: Call,
    { limit, hops = 0, signal }: Caller & { limit: number },
    send: (text: string) => void,
  ): Promise<Json> {
    if (this.#calls.size >= MAX_CALLS) {
      throw overLimit(
        `The snap ${this.#snapId} has ${MAX_CALLS} calls open. Wait for some to finish.`,
      );
    }
    this.#lastId += 1;
    const id = this.#lastId;
    // First, so that a call that cannot be written is not left to time out.
    const text = JSON.stringify({ ...call, id });
    const handler = call.type === 'invoke' ? call.handler : undefined;
    const fields = { handler, limit, spent: 0, hops, signal };
    const review = (): void => this.#review(this.#watches);
    signal?.addEventListener('abort', review);
    try {
      return await new Promise((resolve, reject) => {
        this.#calls.set(id, { ...fields, resolve, reject });
        send(text);
      });
    } finally {
      signal?.removeEventListener('abort', review);
      review();
    }
  }

  /**
   * Gives `work` a signal that also fires once nobody waits for it. A snap does
   * not say which call it is working on, so all those open now must be given up.
   */
  async whileWanted<Result>(
    { signal, isShared = false }: WantedOptions,
    work: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result> {
    const wanted = new AbortController();
    const abort = (): void => wanted.abort();
    const watch = { lastId: this.#lastId, isShared, abort };
    this.#watches.add(watch);
    signal.addEventListener('abort', abort);
    if (signal.aborted) {
      abort();
    }
    this.#review([watch]);
    try {
      return await work(wanted.signal);
    } finally {
      signal.removeEventListener('abort', abort);
      this.#watches.delete(watch);
    }
  }

  /** Gives the limit of a call that has run out of time, if one has. */
  charge(time: number): number | undefined {
    for (const call of this.#calls.values()) {
      call.spent += time;
      if (call.spent > call.limit) {
        return call.limit;
      }
    }
    return undefined;
  }

  /** False if no such call is open. */
  settle({ id, result, error }: Received & { type: 'reply' }): boolean {
    const call = this.#calls.get(id);
    if (error) {
      call?.reject(fromWire(error));
    } else {
      call?.resolve(result ?? null);
    }
    return this.#calls.delete(id);
  }

  rejectAll(reason: Error): void {
    for (const { reject } of this.#calls.values()) {
      reject(reason);
    }
    this.#calls.clear();
  }

  #review(watches: Iterable<Watch>): void {
    const [oldest = Infinity] = this.#calls.keys();
    const oldestWanted = this.#oldestWanted();
    for (const { lastId, isShared, abort } of watches) {
      const isWanted = isShared
        ? oldestWanted !== Infinity
        : oldestWanted <= lastId;
      if (oldest <= lastId && !isWanted) {
        abort();
      }
    }
  }

  #oldestWanted(): number {
    for (const [id, { signal }] of this.#calls) {
      if (!signal?.aborted) {
        return id;
      }
    }
    return Infinity;
  }
}
