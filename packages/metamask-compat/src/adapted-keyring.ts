import { BaseKeyring, KeyringError, KeyringType } from '@keyward/keyring-api';
import type {
  Keyring,
  KeyringAccount,
  KeyringCall,
} from '@keyward/keyring-api';
import {
  invalidInput,
  isRecord,
  Lifetime,
  normalizeAddress,
  Queue,
  readProgressOptions,
  readString,
  unknownAccount,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import {
  assertReloads,
  assertSoundChange,
  ensurePhrase,
  isSameReading,
  load,
  read,
  withOwnPhrase,
} from './classic-record.js';
import type { Reading } from './classic-record.js';
import {
  answer,
  describeAccounts,
  isRequestMethod,
} from './classic-requests.js';
import type { Routing } from './classic-requests.js';
import { ClassicSlot } from './classic-slot.js';
import { guarded, hasMethod, ignorable, invoke, parseJson } from './classic.js';
import type { ClassicBuilder } from './classic.js';

type State = Reading & {
  accounts: ReadonlyMap<string, KeyringAccount>;
  /** The keyring rewrote its record as it loaded, which is yet to be saved. */
  isMigrated?: boolean;
};

/** Names of methods whose synchronous `undefined` is an answer. */
const QUERY = /^(?:get|is|has|find|list)(?![a-z])/u;

/**
 * Runs a classic keyring, which changes itself and tells nobody. So it is read
 * after each call, and built anew from its record to take a change back.
 */
export class AdaptedKeyring extends BaseKeyring<State> {
  readonly type: string;

  /** Set while a transaction has this keyring, and decides what is taken back. */
  isHeld = false;

  readonly #build: ClassicBuilder<object>;

  readonly #routing: Routing;

  readonly #lifetime = new Lifetime(
    'This keyring was closed while the call waited. Unlock the wallet and get the keyring again.',
  );

  /** Held to save or take back, and never while the classic method runs. */
  readonly #turns = new Queue();

  readonly #removals = new Queue();

  readonly #slot: ClassicSlot;

  /** Calls that may have changed the keyring, and are not yet saved. */
  #unsaved = 0;

  constructor(
    build: ClassicBuilder<object>,
    routing: Routing,
    instance = build(),
  ) {
    super();
    this.type = build.type;
    this.#build = build;
    this.#routing = routing;
    this.#slot = new ClassicSlot(build, instance, () => this.checkActive());
  }

  /** To read from. Its methods are run through `call`. */
  get instance(): object {
    return this.#slot.instance;
  }

  serialize(): Json {
    return parseJson(this.current().record);
  }

  getAccounts(): readonly KeyringAccount[] {
    return [...this.current().accounts.values()];
  }

  duplicates(other: Keyring, saved = other.getAccounts()): boolean {
    const { accounts } = this.current();
    return saved.some(({ address }) => accounts.has(address));
  }

  async removeAccount(address: string): Promise<void> {
    await this.#removals.run(async () => {
      const account = this.#account(address);
      if (!hasMethod(this.instance, 'removeAccount')) {
        throw unsupportedMethod(undefined);
      }
      await guarded(this.type, () =>
        this.call('removeAccount', [account.address]),
      );
    }, this.#lifetime);
  }

  async handleRequest(call: KeyringCall): Promise<Json> {
    this.checkActive();
    if (!isRecord(call) || !isRecord(call.request)) {
      throw invalidInput('`handleRequest` takes { address, request }.');
    }
    const { signal } = readProgressOptions(call.opts);
    this.checkActive(signal);
    const account = this.#account(call.address);
    const run = async (name: string, ...args: unknown[]): Promise<unknown> =>
      this.call(name, [account.address, ...args]);
    return guarded(this.type, async () =>
      this.whileActive(
        answer(call.request, account, this.#routing, run),
        signal,
      ),
    );
  }

  /**
   * Runs a classic method, and lets its errors through. A promise settles once
   * the change is saved, and a synchronous method that gives nothing gives one too.
   */
  call(name: string, args: readonly unknown[]): unknown {
    this.current();
    const isQuery = QUERY.test(name);
    if (this.#slot.rebuilding && (!isQuery || name === 'getAccounts')) {
      return ignorable(this.#rebuilt().then(() => this.call(name, args)));
    }
    const { instance } = this;
    const isRequest = isRequestMethod(name);
    let result: unknown;
    try {
      result = invoke(instance, name, ...args);
    } catch (error) {
      // The caller goes on before the keyring can be read, and what it does next must stand.
      const isSpared = (): boolean => isRequest || this.#unsaved > 0;
      void ignorable(this.#afterFailure(instance, isSpared));
      throw error;
    }
    if (name === 'getAccounts' || name === 'serialize') {
      return this.whileActive(result);
    }
    if (hasMethod(result, 'then')) {
      return this.#finish(instance, result, isRequest);
    }
    if (isQuery) {
      return result;
    }
    const finished = ignorable(this.#finish(instance, result, isRequest));
    return result === undefined ? finished : result;
  }

  /** Saves what changed outside any call, such as on an event of a device. */
  async saveChanges(): Promise<void> {
    await this.#rebuilt();
    await this.#inTurn(async () => this.#save(this.instance, true));
  }

  /** Goes back to an earlier record. */
  async revert(reading: Reading): Promise<void> {
    await this.#inTurn(async () => {
      const state = this.#toState(reading);
      await this.change(() => ({ state, result: undefined }));
      await this.#rebuild();
    });
  }

  /** Throws unless the record gives these same accounts when it is loaded. */
  async verify(): Promise<void> {
    await this.whileActive(assertReloads(this.#build, this.current()));
  }

  override async destroy(): Promise<void> {
    this.#lifetime.end();
    await Promise.all([super.destroy(), this.#slot.empty()]);
  }

  protected async create(data: unknown): Promise<State> {
    await this.#start(withOwnPhrase(data));
    await guarded(this.type, async () =>
      ensurePhrase(this.instance, this.type, data),
    );
    return this.#toState(await read(this.instance, this.type));
  }

  protected async restore(data: Json): Promise<State> {
    const given = JSON.stringify(data);
    await this.#start(data);
    const state = this.#toState(await read(this.instance, this.type));
    return { ...state, isMigrated: state.record !== given };
  }

  async #start(data: unknown): Promise<void> {
    await load(this.instance, this.type, data);
    await guarded(this.type, () => invoke(this.instance, 'init'));
  }

  async #finish(
    instance: object,
    work: unknown,
    isRequest: boolean,
  ): Promise<unknown> {
    const changes = isRequest ? 0 : 1;
    this.#unsaved += changes;
    try {
      const result = await this.whileActive(work).catch(
        async (error: unknown) => {
          await this.#afterFailure(instance, () => isRequest);
          throw error;
        },
      );
      await this.#inTurn(async () => this.#save(instance));
      return result;
    } finally {
      this.#unsaved -= changes;
    }
  }

  /** Taking back drops all that is unsaved, and not only what the failed call changed. */
  async #afterFailure(
    instance: object,
    isSpared: () => boolean,
  ): Promise<void> {
    await this.#inTurn(async () =>
      this.#takeBack(instance, () => this.isHeld || isSpared()),
    );
  }

  async #save(instance: object, withMigration = false): Promise<void> {
    if (!this.#slot.holds(instance)) {
      throw new KeyringError(
        'aborted',
        `The ${this.type} keyring was reloaded during this call, to take back a change that failed. Try again.`,
      );
    }
    try {
      await this.change(async (state) => {
        const now = await read(instance, this.type);
        if (this.type === KeyringType.Hd) {
          await assertSoundChange(this.#build, state, now);
        }
        const isSame =
          isSameReading(now, state) && !(withMigration && state.isMigrated);
        return { state: isSame ? state : this.#toState(now), result: null };
      });
    } catch (error) {
      await this.#takeBack(instance);
      throw error;
    }
  }

  async #takeBack(instance: object, isSpared?: () => boolean): Promise<void> {
    if (!this.#slot.holds(instance)) {
      return;
    }
    const now = await this.whileActive(
      read(instance, this.type).catch(() => undefined),
    );
    if (!now || !(isSameReading(now, this.current()) || isSpared?.())) {
      await this.#rebuild();
    }
  }

  async #rebuild(): Promise<void> {
    await this.whileActive(this.#slot.rebuild(() => this.serialize()));
  }

  async #rebuilt(): Promise<void> {
    await this.whileActive(this.#slot.rebuilding);
  }

  async #inTurn(task: () => Promise<void>): Promise<void> {
    await this.#turns.run(task, this.#lifetime);
  }

  #account(address: unknown): KeyringAccount {
    const key = normalizeAddress(readString(address, 'address'));
    const account = this.current().accounts.get(key);
    if (!account) {
      throw unknownAccount(address);
    }
    return account;
  }

  #toState(reading: Reading): State {
    const { addresses } = reading;
    const accounts = describeAccounts(this.instance, addresses, this.#routing);
    return { ...reading, accounts };
  }
}
