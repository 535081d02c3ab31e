import type { Json } from '@metamask/utils';

import { MAX_MESSAGE_LENGTH } from './sandbox/protocol.js';
import type { HostMessage } from './sandbox/protocol.js';
import { toWire } from './wire.js';

/** A snap may have this many requests open, and a few more for each call to it. */
const MAX_REQUESTS = 256;
const REQUESTS_PER_CALL = 4;

/** What a snap has asked of the wallet, and has no answer to yet. */
export class OpenRequests {
  readonly #send: (message: HostMessage) => void;

  /** Each with its size. */
  readonly #requests = new Map<AbortController, number>();

  /** A bundle may make requests as it loads, which is before it is installed. */
  #held: (() => void)[] | undefined = [];

  constructor(send: (message: HostMessage) => void) {
    this.#send = send;
  }

  open(): AbortController {
    const request = new AbortController();
    this.#requests.set(request, 0);
    return request;
  }

  /** Adds to the size of the request that has `signal`. False if the snap now has too much open. */
  grow(signal: AbortSignal, size: number, openCalls: number): boolean {
    let total = size;
    for (const [request, held] of this.#requests) {
      total += held;
      if (request.signal === signal) {
        this.#requests.set(request, held + size);
      }
    }
    const most = MAX_REQUESTS + REQUESTS_PER_CALL * openCalls;
    return this.#requests.size <= most && total <= 2 * MAX_MESSAGE_LENGTH;
  }

  /** Sends the snap the outcome of `work`, which does not start before `release`. */
  answer(
    request: AbortController,
    id: number,
    work: () => Promise<Json>,
  ): void {
    const run = async (): Promise<void> => {
      try {
        this.#send({ type: 'reply', id, result: await work() });
      } catch (error) {
        this.#refuse(id, error);
      } finally {
        this.#requests.delete(request);
      }
    };
    if (this.#held) {
      this.#held.push(() => void run());
    } else {
      void run();
    }
  }

  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const run of held) {
      run();
    }
  }

  abortAll(): void {
    for (const request of this.#requests.keys()) {
      request.abort();
    }
  }

  #refuse(id: number, thrown: unknown): void {
    const error = toWire(thrown);
    try {
      this.#send({ type: 'reply', id, error });
    } catch {
      // Another snap's `data` can be nested too deeply to write.
      this.#send({ type: 'reply', id, error: { ...error, data: undefined } });
    }
  }
}
