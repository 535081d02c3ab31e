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

import type { IndexedAddress } from './account-list.js';
import { AccountList } from './account-list.js';
import type { DiscoveryOptions } from './discovery.js';
import { findUsedAccounts, readDiscoveryOptions } from './discovery.js';
import type { HdKeyringOptions } from './options.js';
import { readInitOptions, readProgress } from './options.js';
import { range } from './path-layout.js';
import type { RecordExtras } from './record.js';
import { readRecord, writeRecord } from './record.js';
import { isWrittenIn } from './stored-phrase.js';
import type { CryptoProviders, KeySource } from './wallet-keys.js';
import { WalletKeys } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

type State = {
  readonly keys: WalletKeys;
  readonly list: AccountList;
  /**
   * An address that the phrase must give before any new one is derived. It is
   * the last account's, and a keyring with no accounts still keeps one.
   */
  readonly witness: IndexedAddress;
  readonly extras: RecordExtras;
};

/** A keyring for the accounts of one recovery phrase, passphrase and derivation path. */
export class HdKeyring extends PrivateKeyKeyring<State, HdKeyringOptions> {
  readonly type = KeyringType.Hd;

  readonly #providers: CryptoProviders;

  readonly #languages: Languages;

  /**
   * The state has these too. This field lets `destroy` wipe them while the first
   * state is still being built.
   */
  #keys: WalletKeys | undefined;

  constructor(providers: CryptoProviders, languages: Languages) {
    super(providers.engine);
    this.#providers = providers;
    this.#languages = languages;
  }

  /**
   * The accounts' derivation path, with `*` for the index. The default is
   * `m/44'/60'/0'/0/*`.
   */
  get pathTemplate(): string {
    return this.current().keys.source.layout.template;
  }

  serialize(): Json {
    const { keys, list, witness, extras } = this.current();
    return writeRecord(keys.source, { entries: list.entries, witness }, extras);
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
      const entries = await this.#deriveWithinLimit(
        state,
        range(nextIndex, count),
        progress,
      );
      return {
        state: withAdded(state, entries),
        result: entries.map(toAddress),
      };
    }, progress.signal);
  }

  /**
   * Adds the accounts at `indexes` that are missing, and resolves to the address
   * at every one of `indexes`.
   */
  async addAccountsAt(
    indexes: readonly number[],
    options?: ProgressOptions,
  ): Promise<string[]> {
    const wanted = readIndexes(indexes);
    const progress = readProgress(options, '`addAccountsAt`');
    return this.change(async (state) => {
      const addressByIndex = new Map(state.list.entries.map(toIndexAndAddress));
      const missing = [...new Set(wanted)].filter(
        (index) => !addressByIndex.has(index),
      );
      const entries = await this.#deriveWithinLimit(state, missing, progress);
      for (const { index, address } of entries) {
        addressByIndex.set(index, address);
      }
      const result = wanted.flatMap((index) => addressByIndex.get(index) ?? []);
      return { state: withAdded(state, entries), result };
    }, progress.signal);
  }

  /**
   * Adds the accounts that `findUsed` reports as used, and resolves to the new
   * addresses. If the search fails, it adds none.
   */
  async discoverAccounts(options: DiscoveryOptions): Promise<string[]> {
    const settings = readDiscoveryOptions(options);
    const { signal } = settings;
    const { keys, list, witness } = this.current();
    const pace = pacer();
    const found = await findUsedAccounts(settings, {
      existing: list.entries,
      derive: async (indexes) =>
        this.#derive(keys, indexes, { signal, witness, pace }),
      whileActive: async (work) => this.whileActive(work, signal),
    });
    return this.change((state) => {
      const entries = found.filter(({ address }) => !state.list.find(address));
      assertAccountLimit(state.list.entries.length + entries.length);
      return {
        state: withAdded(state, entries),
        result: entries.map(toAddress),
      };
    }, signal);
  }

  /**
   * Removes an account from the list. The phrase stays, so `addAccountsAt` can
   * add it again.
   */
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

  /**
   * Resolves to the phrase as BIP-39 hashes it: whole words in NFKD, with single
   * spaces.
   */
  async exportMnemonic(): Promise<string> {
    return decodeText(this.current().keys.source.phrase, 'mnemonic');
  }

  /** Resolves to a copy of the 64-byte BIP-39 seed. Zero it when you are done. */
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
    this.#wipeKeys();
    await destroyed;
  }

  protected async create(options: unknown): Promise<State> {
    const { source, count, progress } = withoutLastMatch(() =>
      readInitOptions(options, this.#languages),
    );
    assertAccountLimit(count, this);
    const isEnglish = isWrittenIn(source.phrase, this.#languages[0]);
    return this.#createState(
      source,
      count,
      { isEnglish, unknownFields: {} },
      progress,
    );
  }

  protected async restore(data: Json, options: LoadOptions): Promise<State> {
    const { onProgress } = readProgressOptions(options);
    const { source, extras, accounts } = readRecord(data, this.#languages);
    if (typeof accounts === 'number') {
      return this.#createState(source, accounts, extras, { onProgress });
    }
    const { entries, witness } = accounts;
    const keys = this.#createKeys(source);
    return { keys, list: AccountList.of(entries), witness, extras };
  }

  protected findAccount(address: string): KeyringAccount | undefined {
    return this.current().list.find(address)?.account;
  }

  protected privateKeyFor(address: string): Uint8Array | Promise<Uint8Array> {
    const { keys, list } = this.current();
    const entry = list.find(address);
    if (!entry) {
      throw unknownAccount(address);
    }
    return keys.privateKey(entry);
  }

  #createKeys(source: KeySource): WalletKeys {
    this.#keys = new WalletKeys(source, this.#providers);
    return this.#keys;
  }

  #wipeKeys(): void {
    this.#keys?.wipe();
    this.#keys = undefined;
  }

  /** Builds the first state, with the accounts at indexes 0 to `count - 1`. */
  async #createState(
    source: KeySource,
    count: number,
    extras: RecordExtras,
    progress: ProgressOptions,
  ): Promise<State> {
    const keys = this.#createKeys(source);
    try {
      const entries = await this.#derive(keys, range(0, count), progress);
      const witness = entries.at(-1) ?? {
        index: 0,
        address: (await this.whileActive(keys.addresses(), progress.signal))(0),
      };
      return { keys, list: AccountList.of(entries), witness, extras };
    } catch (error) {
      this.#wipeKeys();
      throw error;
    }
  }

  async #deriveWithinLimit(
    { keys, list, witness }: State,
    indexes: readonly number[],
    progress: ProgressOptions,
  ): Promise<IndexedAddress[]> {
    if (indexes.length > 0) {
      assertAccountLimit(list.entries.length + indexes.length, this);
    }
    return this.#derive(keys, indexes, { ...progress, witness });
  }

  async #derive(
    keys: WalletKeys,
    indexes: readonly number[],
    options: ProgressOptions & {
      witness?: IndexedAddress;
      pace?: () => Promise<void>;
    },
  ): Promise<IndexedAddress[]> {
    const { signal, onProgress, witness, pace = pacer() } = options;
    this.checkActive(signal);
    const addressAt = await this.whileActive(keys.addresses(witness), signal);
    const entries: IndexedAddress[] = [];
    for (const index of indexes) {
      await pace();
      this.checkActive(signal);
      entries.push({ index, address: addressAt(index) });
      onProgress?.({ done: entries.length, total: indexes.length });
    }
    this.checkActive(signal);
    return entries;
  }
}

function withList(state: State, list: AccountList): State {
  return { ...state, list, witness: list.entries.at(-1) ?? state.witness };
}

function withAdded(state: State, entries: readonly IndexedAddress[]): State {
  return entries.length === 0
    ? state
    : withList(state, state.list.with(entries));
}

function toAddress({ address }: IndexedAddress): string {
  return address;
}

function toIndexAndAddress({
  index,
  address,
}: IndexedAddress): [number, string] {
  return [index, address];
}
