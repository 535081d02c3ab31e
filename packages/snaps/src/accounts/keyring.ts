import { BaseKeyring, KeyringError, KeyringType } from '@keyward/keyring-api';
import type {
  Keyring,
  KeyringAccount,
  KeyringCall,
  RequestOptions,
} from '@keyward/keyring-api';
import {
  invalidInput,
  isRecord,
  normalizeAddress,
  readProgressOptions,
  readString,
  unknownAccount,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { prepare } from './exchange.js';
import type { Exchange } from './exchange.js';
import { copyAccount, readRecord } from './record.js';
import type { SnapAccount, SnapRecord } from './record.js';

/** `handleRequest`'s `opts`, with the CAIP-2 chain for an account that is not Ethereum's. */
export type SnapRequestOptions = RequestOptions & { scope?: string };

export type Submission = Omit<Exchange, 'finish'> & {
  snapId: string;
  account: SnapAccount;
  origin: string | undefined;
  /** Fires once nobody waits for the answer. */
  signal: AbortSignal;
};

/** The way from a keyring to its wallet. */
export type Link = (
  keyring: SnapKeyring,
  submission: Submission,
) => Promise<Json>;

/** The accounts of one snap. It holds no key, and needs the snap only to sign. */
export class SnapKeyring extends BaseKeyring<SnapRecord, SnapRecord> {
  readonly type = KeyringType.Snap;

  /** A snap can claim any address, even before its real holder is added. */
  readonly hasUnprovenAccounts = true;

  readonly #link: Link;

  /** The requests that wait for the snap, each with its address. */
  readonly #open = new Map<AbortController, string>();

  constructor(link: Link) {
    super();
    this.#link = link;
  }

  get snapId(): string {
    return this.current().snapId;
  }

  serialize(): SnapRecord {
    const { snapId, accounts } = this.current();
    return { snapId, accounts: accounts.map(copyAccount) };
  }

  getAccounts(): KeyringAccount[] {
    return this.current().accounts.map(({ address, type, methods }) => ({
      address,
      type,
      methods: [...methods],
    }));
  }

  duplicates(other: Keyring): boolean {
    return other instanceof SnapKeyring && other.snapId === this.snapId;
  }

  /** Adds the account, or replaces the one that has its address. It asks nobody. */
  async putAccount(account: SnapAccount): Promise<void> {
    await this.change(({ snapId, accounts: before }) => {
      const at = before.findIndex(({ address }) => address === account.address);
      const accounts = [...before];
      accounts[at < 0 ? before.length : at] = account;
      const state = readRecord({ snapId, accounts }, invalidInput);
      return { state, result: undefined };
    });
  }

  /** Forgets the account. The snap is not told, and keeps the key. */
  async removeAccount(address: string): Promise<void> {
    const removed = await this.change((state) => {
      const gone = this.#require(address);
      const accounts = state.accounts.filter((each) => each !== gone);
      return { state: { ...state, accounts }, result: gone };
    });
    for (const [request, signer] of this.#open) {
      if (signer === removed.address) {
        request.abort();
      }
    }
  }

  async handleRequest(call: KeyringCall): Promise<Json> {
    // Nothing is awaited before the parse, so later changes to params are not seen.
    this.checkActive();
    if (!isRecord(call) || !isRecord(call.request)) {
      throw invalidInput('`handleRequest` takes { address, request }.');
    }
    const { signal } = readProgressOptions(call.opts);
    this.checkActive(signal);
    const origin =
      call.origin === undefined ? undefined : readString(call.origin, 'origin');
    const account = this.#require(call.address);
    const method = readString(call.request.method, 'request.method');
    if (!account.methods.includes(method)) {
      throw unsupportedMethod(method);
    }
    const { address } = account;
    const request = { method, params: call.request.params };
    const opts: SnapRequestOptions = call.opts ?? {};
    const { finish, ...exchange } = prepare(account, request, opts.scope);
    const open = new AbortController();
    this.#open.set(open, address);
    try {
      const { snapId } = this;
      const to = { snapId, account, origin, signal: open.signal };
      const answer = this.#link(this, { ...exchange, ...to });
      return finish(await this.whileActive(answer, signal));
    } catch (error) {
      throw open.signal.aborted ? unknownAccount(address) : error;
    } finally {
      this.#open.delete(open);
      open.abort();
    }
  }

  protected create(options: unknown): SnapRecord {
    return readRecord(options, invalidInput);
  }

  protected restore(data: Json): SnapRecord {
    return readRecord(data, (text) => new KeyringError('vault-damaged', text));
  }

  #require(given: unknown): SnapAccount {
    const { accounts } = this.current();
    const wanted = normalizeAddress(readString(given, 'address'));
    const account = accounts.find(({ address }) => address === wanted);
    if (!account) {
      throw unknownAccount(given);
    }
    return account;
  }
}
