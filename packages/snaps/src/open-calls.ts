import type { Json } from '@metamask/utils';

import { overLimit } from './errors.js';
import type { Call } from './sandbox/protocol.js';
import { fromWire } from './wire.js';
import type { Received } from './wire.js';

const MAX_CALLS = 1000;

type OpenCall = {
  handler: string | undefined;
  limit: number;
  spent: number;
  hops: number;
  resolve: (result: Json) => void;
  reject: (error: Error) => void;
};

/** The calls that a snap has yet to answer, each with the time that it has used. */
export class OpenCalls {
  readonly #snapId: string;

  readonly #calls = new Map<number, OpenCall>();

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
    { limit, hops }: Pick<OpenCall, 'limit' | 'hops'>,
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
    return new Promise((resolve, reject) => {
      const handler = call.type === 'invoke' ? call.handler : undefined;
      this.#calls.set(id, { handler, limit, spent: 0, hops, resolve, reject });
      send(text);
    });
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
}
