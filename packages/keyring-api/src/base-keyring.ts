import type { Json } from '@metamask/utils';

import { COUNT_OTHER_ACCOUNTS } from './accounts.js';
import type { KeyringAccount } from './accounts.js';
import { invalidInput, toKeyringError } from './errors.js';
import type { Keyring, KeyringCall, LoadOptions } from './keyring.js';
import { Lifetime } from './lifetime.js';
import { Queue } from './queue.js';

type Listener = () => Promise<void>;

type Update<State, Result> = { state: State; result: Result };

/**
 * A keyring whose saved content is one immutable `State`. It makes one change
 * at a time, has each saved, and takes back a change that was not.
 */
export abstract class BaseKeyring<State, Options = unknown> implements Keyring {
  abstract readonly type: string;

  /** This is not public API. The controller replaces it when it builds the keyring. */
  [COUNT_OTHER_ACCOUNTS] = (): number => 0;

  readonly #lifetime = new Lifetime(
    'This keyring is closed, because the wallet was locked or reloaded or the keyring was removed. Unlock the wallet and get the keyring again.',
  );

  readonly #changes = new Queue();

  /** The newest comes first. The controller subscribes first, so it saves only after the others have accepted a change. */
  #subscriptions: readonly { listener: Listener }[] = [];

  #current: { state: State } | undefined;

  /** While a change is being saved, this is the state to go back to if the save fails. */
  #previous: { state: State } | undefined;

  #isStarted = false;

  async init(options?: Options): Promise<void> {
    await this.#start(async () => this.create(options));
  }

  async deserialize(data: Json, options: LoadOptions = {}): Promise<void> {
    await this.#start(async () => this.restore(data, options));
  }

  abstract serialize(): Json;

  abstract getAccounts(): readonly KeyringAccount[];

  abstract removeAccount(address: string): Promise<void>;

  abstract handleRequest(call: KeyringCall): Promise<Json>;

  /** A listener must not await another change of this keyring: it would wait for itself. */
  subscribe(listener: Listener): () => void {
    if (typeof listener !== 'function') {
      throw invalidInput('`listener` must be a function.');
    }
    const subscription = { listener };
    this.#subscriptions = [subscription, ...this.#subscriptions];
    return () => {
      this.#subscriptions = this.#subscriptions.filter(
        (other) => other !== subscription,
      );
    };
  }

  async destroy(): Promise<void> {
    const states = [this.#current, this.#previous];
    this.#current = undefined;
    this.#previous = undefined;
    this.#subscriptions = [];
    this.#lifetime.end();
    for (const each of states) {
      if (each) {
        this.wipe?.(each.state);
      }
    }
  }

  /** Checks `init`'s options, which may be anything, and makes the first state. */
  protected abstract create(options: unknown): State | Promise<State>;

  /** Checks a record's data, which may be anything, and gives its state. */
  protected abstract restore(
    data: Json,
    options: LoadOptions,
  ): State | Promise<State>;

  /** Zeroes the secrets of a state when the keyring is destroyed. */
  protected wipe?(state: State): void;

  /** Returns the state, including a change that is being saved. Throws `locked` once the keyring is destroyed. */
  protected current(): State {
    this.#lifetime.check();
    if (!this.#current) {
      throw invalidInput(
        'This keyring is not set up. Call `init` or `deserialize` first.',
      );
    }
    return this.#current.state;
  }

  /** Throws `locked` once the keyring is destroyed, and `aborted` once `signal` has fired. */
  protected checkActive(signal?: AbortSignal): void {
    this.#lifetime.check(signal);
  }

  /** Settles as `work` does, or rejects the moment that `checkActive` would throw. */
  protected async whileActive<Result>(
    work: Result | Promise<Result>,
    signal?: AbortSignal,
  ): Promise<Result> {
    return this.#lifetime.race(work, signal);
  }

  /**
   * Replaces the state, and resolves to `result` once that is saved. Returning
   * the same state saves nothing. Other changes wait for `update`, so ask
   * devices, people and servers before calling this, not inside it.
   */
  protected async change<Result>(
    update: (
      state: State,
    ) => Update<State, Result> | Promise<Update<State, Result>>,
    signal?: AbortSignal,
  ): Promise<Result> {
    const task = async (): Promise<Result> => {
      const before = this.current();
      const { state, result } = await this.whileActive(update(before), signal);
      this.checkActive(signal);
      if (state !== before) {
        await this.#commit(before, state);
      }
      return result;
    };
    return this.#changes.run(task, this.#lifetime, signal);
  }

  async #start(load: () => Promise<State>): Promise<void> {
    this.checkActive();
    if (this.#isStarted) {
      throw invalidInput(
        'This keyring is already set up. Add a new keyring instead of reloading this one.',
      );
    }
    this.#isStarted = true;
    const keep = (state: State): void => {
      if (this.#lifetime.isOver) {
        this.wipe?.(state);
      } else {
        this.#current = { state };
      }
    };
    try {
      await this.whileActive(load().then(keep));
    } catch (error) {
      this.#isStarted = false;
      throw error;
    }
  }

  async #commit(before: State, after: State): Promise<void> {
    const subscriptions = this.#subscriptions;
    const accepted: Listener[] = [];
    this.#previous = { state: before };
    this.#current = { state: after };
    try {
      for (const { listener } of subscriptions) {
        this.checkActive();
        // A lock does not cut the last listener short: its write may still land,
        // and the caller must learn whether it did.
        const isLast = accepted.length === subscriptions.length - 1;
        await (isLast ? listener() : this.whileActive(listener()));
        accepted.push(listener);
      }
    } catch (error) {
      await this.#takeBack(before, accepted);
      throw toKeyringError(
        error,
        'store-failed',
        'A subscriber of the keyring refused the change, so it was taken back. See `cause`, then try again.',
      );
    } finally {
      this.#previous = undefined;
    }
  }

  async #takeBack(before: State, notified: readonly Listener[]): Promise<void> {
    if (this.#lifetime.isOver) {
      return;
    }
    this.#current = { state: before };
    await Promise.allSettled(
      notified.map(async (listener) => this.whileActive(listener())),
    );
  }
}
