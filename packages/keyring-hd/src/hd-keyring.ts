import { PrivateKeyKeyring } from '@keyward/eth-signing/internal';
import type {
  Keyring,
  KeyringAccount,
  LoadOptions,
  ProgressOptions,
} from '@keyward/keyring-api';
import { KeyringError, KeyringType } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  decodeText,
  HARDENED,
  isRecord,
  normalizeAddress,
  pacer,
  readCount,
  readIndexes,
  readProgressOptions,
  readString,
  unknownAccount,
  withoutLastMatch,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import type { Slot } from './account-list.js';
import { AccountList } from './account-list.js';
import type { DiscoveryOptions } from './discovery.js';
import { findUsedSlots, readSearch } from './discovery.js';
import type { HdKeyringOptions } from './options.js';
import { readInitOptions, readProgress } from './options.js';
import { range } from './path-layout.js';
import type { Annex } from './record.js';
import { readRecord, writeRecord } from './record.js';
import { isWrittenIn } from './stored-phrase.js';
import type { Primitives, Source } from './wallet-keys.js';
import { WalletKeys } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

type State = {
  readonly keys: WalletKeys;
  readonly list: AccountList;
  /** The last account, or one that was, to check the phrase against. */
  readonly witness: Slot;
  readonly annex: Annex;
};

/** The accounts of one recovery phrase, passphrase and path layout. */
export class HdKeyring extends PrivateKeyKeyring<State, HdKeyringOptions> {
  readonly type = KeyringType.Hd;

  readonly #primitives: Primitives;

  readonly #languages: Languages;

  /** Also in the state; kept here for `destroy` to reach while that is being made. */
  #keys: WalletKeys | undefined;

  constructor(primitives: Primitives, languages: Languages) {
    super(primitives.engine);
    this.#primitives = primitives;
    this.#languages = languages;
  }

  /** Where the accounts are, with `*` for the index: `m/44'/60'/0'/0/*` by default. */
  get pathTemplate(): string {
    return this.current().keys.source.layout.template;
  }

  serialize(): Json {
    const { keys, list, witness, annex } = this.current();
    return writeRecord(keys.source, { slots: list.slots, witness }, annex);
  }

  getAccounts(): readonly KeyringAccount[] {
    return this.current().list.accounts;
  }

  /** Adds the `count` accounts after the highest index, and resolves to their addresses. */
  async addAccounts(count = 1, options?: ProgressOptions): Promise<string[]> {
    readCount(count, 'count');
    const progress = readProgress(options, '`addAccounts`');
    return this.change(async (state) => {
      const { nextIndex } = state.list;
      if (nextIndex + count > HARDENED) {
        throw new KeyringError(
          'limit-exceeded',
          'BIP-32 has no index past 2^31 - 1. Choose lower ones with `addAccountsAt`.',
        );
      }
      const slots = await this.#extend(
        state,
        range(nextIndex, count),
        progress,
      );
      return { state: withSlots(state, slots), result: slots.map(toAddress) };
    }, progress.signal);
  }

  /** Resolves to the address at each of `indexes`, having added those that were missing. */
  async addAccountsAt(
    indexes: readonly number[],
    options?: ProgressOptions,
  ): Promise<string[]> {
    const wanted = readIndexes(indexes);
    const progress = readProgress(options, '`addAccountsAt`');
    return this.change(async (state) => {
      const known = new Map(state.list.slots.map(toPair));
      const missing = [...new Set(wanted)].filter((index) => !known.has(index));
      const slots = await this.#extend(state, missing, progress);
      for (const { index, address } of slots) {
        known.set(index, address);
      }
      const result = wanted.flatMap((index) => known.get(index) ?? []);
      return { state: withSlots(state, slots), result };
    }, progress.signal);
  }

  /** Adds the accounts that `findUsed` reports, all or none, and resolves to the new addresses. */
  async discoverAccounts(options: DiscoveryOptions): Promise<string[]> {
    const search = readSearch(options);
    const { signal } = search;
    const { keys, list, witness } = this.current();
    const pace = pacer();
    const found = await findUsedSlots(search, {
      held: list.slots,
      derive: async (indexes) =>
        this.#derive(keys, indexes, { signal, witness, pace }),
      whileActive: async (work) => this.whileActive(work, signal),
    });
    return this.change((state) => {
      const slots = found.filter(({ address }) => !state.list.find(address));
      assertAccountLimit(state.list.slots.length + slots.length);
      return { state: withSlots(state, slots), result: slots.map(toAddress) };
    }, signal);
  }

  /** The phrase stays, so the account can be added again by its index. */
  async removeAccount(address: string): Promise<void> {
    const wanted = normalizeAddress(readString(address, 'address'));
    await this.change((state) => {
      if (!state.list.find(wanted)) {
        throw unknownAccount(wanted);
      }
      const list = state.list.without(wanted);
      return { state: withList(state, list), result: undefined };
    });
  }

  /** The phrase as BIP-39 hashes it: whole words in NFKD, with single spaces. */
  async exportMnemonic(): Promise<string> {
    return decodeText(this.current().keys.source.phrase, 'mnemonic');
  }

  /** A copy of the 64-byte BIP-39 seed. Zero it when done. */
  async exportSeed(): Promise<Uint8Array> {
    const { keys, witness } = this.current();
    return this.whileActive(keys.seed(witness));
  }

  duplicates(other: Keyring): boolean {
    return (
      isRecord(other) &&
      #keys in other &&
      other.#keys !== undefined &&
      this.current().keys.isSameWallet(other.#keys)
    );
  }

  override async destroy(): Promise<void> {
    const destroyed = super.destroy();
    this.#release();
    await destroyed;
  }

  protected async create(options: unknown): Promise<State> {
    const { source, count, progress } = withoutLastMatch(() =>
      readInitOptions(options, this.#languages),
    );
    assertAccountLimit(count, this);
    const isEnglish = isWrittenIn(source.phrase, this.#languages[0]);
    return this.#deriveFirst(
      source,
      count,
      { isEnglish, foreign: {} },
      progress,
    );
  }

  protected async restore(data: Json, options: LoadOptions): Promise<State> {
    const { onProgress } = readProgressOptions(options);
    const { source, annex, accounts } = readRecord(data, this.#languages);
    if (typeof accounts === 'number') {
      return this.#deriveFirst(source, accounts, annex, { onProgress });
    }
    const { slots, witness } = accounts;
    const keys = this.#hold(source);
    return { keys, list: AccountList.of(slots), witness, annex };
  }

  protected findAccount(address: string): KeyringAccount | undefined {
    return this.current().list.find(address)?.account;
  }

  protected privateKeyFor(address: string): Uint8Array | Promise<Uint8Array> {
    const { keys, list } = this.current();
    const slot = list.find(address);
    if (!slot) {
      throw unknownAccount(address);
    }
    return keys.privateKey(slot);
  }

  #hold(source: Source): WalletKeys {
    this.#keys = new WalletKeys(source, this.#primitives);
    return this.#keys;
  }

  #release(): void {
    this.#keys?.wipe();
    this.#keys = undefined;
  }

  async #deriveFirst(
    source: Source,
    count: number,
    annex: Annex,
    progress: ProgressOptions,
  ): Promise<State> {
    const keys = this.#hold(source);
    try {
      const slots = await this.#derive(keys, range(0, count), progress);
      const witness = slots.at(-1) ?? {
        index: 0,
        address: (await this.whileActive(keys.addresses(), progress.signal))(0),
      };
      return { keys, list: AccountList.of(slots), witness, annex };
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  async #extend(
    { keys, list, witness }: State,
    indexes: readonly number[],
    progress: ProgressOptions,
  ): Promise<Slot[]> {
    if (indexes.length > 0) {
      assertAccountLimit(list.slots.length + indexes.length, this);
    }
    return this.#derive(keys, indexes, { ...progress, witness });
  }

  async #derive(
    keys: WalletKeys,
    indexes: readonly number[],
    job: ProgressOptions & { witness?: Slot; pace?: () => Promise<void> },
  ): Promise<Slot[]> {
    const { signal, onProgress, witness, pace = pacer() } = job;
    this.checkActive(signal);
    const addressAt = await this.whileActive(keys.addresses(witness), signal);
    const slots: Slot[] = [];
    for (const index of indexes) {
      await pace();
      this.checkActive(signal);
      slots.push({ index, address: addressAt(index) });
      onProgress?.({ done: slots.length, total: indexes.length });
    }
    this.checkActive(signal);
    return slots;
  }
}

function withList(state: State, list: AccountList): State {
  return { ...state, list, witness: list.slots.at(-1) ?? state.witness };
}

function withSlots(state: State, slots: readonly Slot[]): State {
  return slots.length === 0 ? state : withList(state, state.list.with(slots));
}

function toAddress({ address }: Slot): string {
  return address;
}

function toPair({ index, address }: Slot): [number, string] {
  return [index, address];
}
