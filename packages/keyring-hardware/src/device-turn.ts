import type { SigningContext } from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';

import { callBridge } from './bridge.js';
import type { DeviceBridge } from './bridge.js';

/** The end of the last turn in each bridge's queue. */
const lastTurns = /* @__PURE__ */ new WeakMap<DeviceBridge, Promise<unknown>>();

/**
 * One operation's use of a device. It joins the bridge's queue at its first
 * call, so work that needs no device never waits, and keeps the device to its end.
 */
export class DeviceTurn {
  /** Who asked for the signature, if known. */
  readonly origin: string | undefined;

  readonly #bridge: DeviceBridge;

  readonly #assertWanted: () => void;

  /** Resolves to the error of whatever still waits. */
  readonly #ended: Promise<unknown>;

  #markEnded: (reason: unknown) => void = () => undefined;

  #isOver = false;

  #started: Promise<unknown> | undefined;

  #callsMade = 0;

  #callsInFlight = 0;

  constructor(
    bridge: DeviceBridge,
    { origin }: SigningContext,
    assertWanted: () => void,
  ) {
    this.origin = origin;
    this.#bridge = bridge;
    this.#assertWanted = assertWanted;
    this.#ended = new Promise((resolve) => {
      this.#markEnded = resolve;
    });
  }

  get callsMade(): number {
    return this.#callsMade;
  }

  /**
   * Makes one bridge call when the device is free, with no timeout. A failure,
   * thrown or answered, becomes a `KeyringError`. Check each field of the answer.
   */
  async ask(call: () => unknown): Promise<Record<string, unknown>> {
    this.#started ??= this.#join();
    await this.#started;
    this.check();
    this.#callsMade += 1;
    this.#callsInFlight += 1;
    const answer = await callBridge(call).finally(() => {
      this.#callsInFlight -= 1;
    });
    this.check();
    return answer;
  }

  /** Throws once nobody wants the result, so that a late answer leads to nothing. */
  check(): void {
    this.#assertWanted();
    if (this.#isOver) {
      throw pairingForgotten();
    }
  }

  /** Settles as `work` does, or rejects when the turn is ended from outside. */
  async race<Result>(work: Promise<Result>): Promise<Result> {
    const cutShort = this.#ended.then((reason) => {
      const error: unknown = reason ?? pairingForgotten();
      throw error;
    });
    return Promise.race([work, cutShort]);
  }

  /** Frees the device without waiting for it: it may never answer. */
  end(reason?: unknown): void {
    if (!this.#isOver && this.#callsInFlight > 0) {
      this.#cancel().catch(() => undefined);
    }
    this.#isOver = true;
    this.#markEnded(reason);
  }

  /** Ends the turn now if `check` would end it later, such as when its account is gone. */
  endIfUnwanted(): void {
    try {
      this.#assertWanted();
    } catch (error) {
      this.end(error);
    }
  }

  async #cancel(): Promise<void> {
    await this.#bridge.cancel?.();
  }

  async #join(): Promise<unknown> {
    const previous = lastTurns.get(this.#bridge) ?? Promise.resolve();
    lastTurns.set(
      this.#bridge,
      previous.then(async () => this.#ended),
    );
    return previous;
  }
}

export function pairingForgotten(): KeyringError {
  return new KeyringError(
    'aborted',
    'The device was forgotten while this was under way. Pair it again, then try again.',
  );
}
