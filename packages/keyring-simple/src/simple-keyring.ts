import type { Secp256k1 } from '@keyward/eth-signing';
import {
  addressOf,
  ETH_ACCOUNT_TYPE,
  PRIVATE_KEY_METHODS,
  PrivateKeyKeyring,
  readEngine,
} from '@keyward/eth-signing/internal';
import type {
  Keyring,
  KeyringAccount,
  KeyringBuilder,
  LoadOptions,
  ProgressOptions,
} from '@keyward/keyring-api';
import { keyringBuilder, KeyringType } from '@keyward/keyring-api';
import {
  invalidInput,
  normalizeAddress,
  pacer,
  readOptions,
  readProgressOptions,
  readString,
  unknownAccount,
  withoutCause,
  withoutLastMatch,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex } from '@noble/hashes/utils.js';

import { decryptKeystore } from './keystore/decrypt.js';
import { encryptKeystore } from './keystore/encrypt.js';
import type { Step } from './keystore/kdf.js';
import { parseKeystore } from './keystore/parse.js';
import { readPrivateKey } from './private-key.js';
import { damaged, readCache, readKeyList, readStoredKey } from './record.js';

export type SimpleKeyringOptions = ProgressOptions &
  (
    | { privateKey: string | Uint8Array }
    | { keystore: string | Uint8Array | object; password: string }
  );

type Entry = { readonly key: Uint8Array; readonly account: KeyringAccount };

/** By address, in the record's order. */
type State = ReadonlyMap<string, Entry>;

const PROGRESS_STEPS = 1000;

/** Imported private keys: one when made here, any number in MetaMask's records. */
export class SimpleKeyring extends PrivateKeyKeyring<
  State,
  SimpleKeyringOptions
> {
  readonly type = KeyringType.Simple;

  /** Entries whose address came from the cache, and is yet to be checked. */
  readonly #unchecked = new WeakSet<Entry>();

  #isCacheWrong = false;

  serialize(): string[] {
    return [...this.current().values()].map(({ key }) => bytesToHex(key));
  }

  serializeCache(): Json {
    const addresses = [...this.current().keys()];
    return this.#isCacheWrong ? null : addresses;
  }

  getAccounts(): readonly KeyringAccount[] {
    return [...this.current().values()].map(({ account }) => account);
  }

  duplicates(other: Keyring, saved = other.getAccounts()): boolean {
    const state = this.current();
    return (
      other.type === KeyringType.Simple.valueOf() &&
      saved.some(({ address }) => state.has(address))
    );
  }

  async removeAccount(address: string): Promise<void> {
    const key = await this.change((state) => {
      // Checked, or a wrong cache would have another account's key deleted.
      const entry = this.#checkedEntry(address);
      const rest = new Map(state);
      rest.delete(entry.account.address);
      return { state: rest, result: entry.key };
    });
    key.fill(0);
  }

  /** The account's key as the JSON text of a version 3 keystore. */
  async exportKeystore(
    address: string,
    password: string,
    options?: ProgressOptions,
  ): Promise<string> {
    const { account } = this.#checkedEntry(address);
    const progress = readProgressOptions(
      readOptions(options, ['signal', 'onProgress'], '`exportKeystore`'),
    );
    const getKey = (): Uint8Array => this.privateKeyFor(address);
    return this.whileActive(
      this.#track(progress, async (step) =>
        encryptKeystore(account.address, getKey, password, step),
      ),
      progress.signal,
    );
  }

  protected async create(value: unknown): Promise<State> {
    const options = readOptions(
      value,
      ['privateKey', 'keystore', 'password', 'signal', 'onProgress'],
      'A simple keyring',
    );
    const { privateKey, keystore, password } = options;
    const progress = readProgressOptions(options);
    this.checkActive(progress.signal);
    const hasKeystore = keystore !== undefined || password !== undefined;
    if ((privateKey !== undefined) === hasKeystore) {
      throw invalidInput(
        'Give either `privateKey`, or `keystore` and `password`.',
      );
    }
    const key = hasKeystore
      ? await this.#decrypt(keystore, password, progress)
      : readPrivateKey(privateKey, '`privateKey`');
    const address = this.#addressOfNew(key);
    return new Map([[address, toEntry(key, address)]]);
  }

  protected async restore(data: Json, options: LoadOptions): Promise<State> {
    const list = readKeyList(data);
    const { onProgress } = readProgressOptions(options);
    const cache = readCache(options.cache, list.length);
    const state = new Map<string, Entry>();
    const pace = pacer();
    try {
      for (const [index, value] of list.entries()) {
        const key = readStoredKey(value, index);
        const cached = cache[index];
        const address = cached ?? this.#addressOfNew(key);
        const entry = toEntry(key, address);
        // A key that is listed twice is one account, in its first place.
        state.get(address)?.key.fill(0);
        state.set(address, entry);
        if (cached !== undefined) {
          this.#unchecked.add(entry);
        }
        onProgress?.({ done: index + 1, total: list.length });
        await pace();
        this.checkActive();
      }
    } catch (error) {
      this.wipe(state);
      throw error;
    }
    return state;
  }

  protected override wipe(state: State): void {
    for (const { key } of state.values()) {
      key.fill(0);
    }
  }

  protected findAccount(address: string): KeyringAccount | undefined {
    return this.current().get(address)?.account;
  }

  protected privateKeyFor(address: string): Uint8Array {
    return this.#checkedEntry(address).key;
  }

  #checkedEntry(address: unknown): Entry {
    const state = this.current();
    const entry = state.get(normalizeAddress(readString(address, 'address')));
    if (!entry) {
      throw unknownAccount(address);
    }
    if (this.#unchecked.has(entry)) {
      if (this.#addressOf(entry.key) !== entry.account.address) {
        this.#isCacheWrong = true;
        throw damaged(
          `The key stored for ${entry.account.address} belongs to another address`,
        );
      }
      this.#unchecked.delete(entry);
    }
    return entry;
  }

  #addressOf(key: Uint8Array): string {
    try {
      return addressOf(this.engine.getPublicKey(key));
    } catch (error) {
      throw withoutCause(
        error,
        'device-failed',
        'The curve engine failed to give a public key. Check the `secp256k1` option, or leave it out.',
      );
    }
  }

  /** For a key that no state holds yet, so that `wipe` would miss it. */
  #addressOfNew(key: Uint8Array): string {
    try {
      return this.#addressOf(key);
    } catch (error) {
      key.fill(0);
      throw error;
    }
  }

  async #decrypt(
    keystore: unknown,
    password: unknown,
    progress: ProgressOptions,
  ): Promise<Uint8Array> {
    const parsed = withoutLastMatch(() => parseKeystore(keystore));
    const typed = readString(password, 'password');
    const work = this.#track(progress, async (step) =>
      decryptKeystore(parsed, typed, (key) => this.#addressOfNew(key), step),
    );
    try {
      return await this.whileActive(work, progress.signal);
    } catch (error) {
      // Work that was stopped in its last slice still ends with a key.
      work.then((key) => key.fill(0)).catch(() => undefined);
      throw error;
    }
  }

  /** Gives `work` a step that reports progress, and stops it on abort or destroy. */
  async #track<Result>(
    { signal, onProgress }: ProgressOptions,
    work: (step: Step) => Promise<Result>,
  ): Promise<Result> {
    let reported = -1;
    const report = (done: number): void => {
      if (done > reported) {
        reported = done;
        onProgress?.({ done, total: PROGRESS_STEPS });
      }
    };
    const result = await work((fraction) => {
      this.checkActive(signal);
      report(Math.floor(fraction * (PROGRESS_STEPS - 1)));
    });
    report(PROGRESS_STEPS);
    return result;
  }
}

function toEntry(key: Uint8Array, address: string): Entry {
  const methods = PRIVATE_KEY_METHODS;
  const account = Object.freeze({ address, type: ETH_ACCOUNT_TYPE, methods });
  return { key, account };
}

/**
 * Builds keyrings for imported keys.
 *
 * @example
 * await controller.addKeyring(KeyringType.Simple, { keystore, password });
 */
export function simpleKeyring(options?: {
  secp256k1?: Secp256k1;
}): KeyringBuilder<SimpleKeyring> {
  const { secp256k1 } = readOptions(options, ['secp256k1'], '`simpleKeyring`');
  const engine = readEngine(secp256k1);
  return keyringBuilder(KeyringType.Simple, () => new SimpleKeyring(engine));
}
