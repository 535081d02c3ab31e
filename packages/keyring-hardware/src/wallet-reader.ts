import { invalidInput, isIndex, pacer } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import type { DeviceTurn } from './device-turn.js';
import type { StoredAccount } from './state.js';
import { placesOf } from './wallet.js';
import type { Place, Wallet } from './wallet.js';

/** As far as MetaMask looks, so as far as an account of its can be. */
const SEARCH_LENGTH = 1000;

export type FoundAccount = Place & { address: Hex };

export type LocatedAccount = { address: Hex; path: string; index?: number };

/** Reads addresses from a wallet, yielding to the event loop and stopping with its turn. */
export class WalletReader {
  readonly #wallet: Wallet<unknown>;

  readonly #turn: DeviceTurn;

  readonly #pace = pacer();

  readonly #located = new Map<Hex, LocatedAccount>();

  constructor(wallet: Wallet<unknown>, turn: DeviceTurn) {
    this.#wallet = wallet;
    this.#turn = turn;
  }

  /** The held accounts that have been found in the wallet so far. */
  get located(): LocatedAccount[] {
    return [...this.#located.values()];
  }

  /** Short, or empty, at the end of the wallet. */
  async range(first: number, count: number): Promise<FoundAccount[]> {
    return this.#readAll(this.#places(first, count));
  }

  async at(indexes: readonly number[]): Promise<FoundAccount[]> {
    return this.#readAll(indexes.map((index) => this.#placeAt(index)));
  }

  /** The next `count` accounts that are not held, after the highest index that is. */
  async after(
    held: readonly StoredAccount[],
    count: number,
  ): Promise<FoundAccount[]> {
    const addresses = new Set(held.map(({ address }) => address));
    // An old record does not say which of its accounts is the highest.
    const pathless = held.filter(
      ({ address, path }) => path === undefined && !this.#located.has(address),
    );
    await this.#locate(pathless, true);
    let next = 0;
    for (const { index, path } of [...held, ...this.located]) {
      if (index !== undefined && path === this.#pathAt(index)) {
        next = Math.max(next, index + 1);
      }
    }
    const found: FoundAccount[] = [];
    for (; found.length < count; next += 1) {
      const place = this.#placeAt(next);
      const address = await this.#addressAt(place.path);
      if (!addresses.has(address)) {
        found.push({ ...place, address });
      }
    }
    return found;
  }

  /** Finds `accounts` in the wallet: all that it holds if that needs no device, or else one. */
  async locate(accounts: Iterable<StoredAccount>): Promise<LocatedAccount[]> {
    return this.#locate(accounts, this.#wallet.isOffline === true);
  }

  async #locate(
    accounts: Iterable<StoredAccount>,
    wantsAll: boolean,
  ): Promise<LocatedAccount[]> {
    const found: LocatedAccount[] = [];
    for await (const account of this.#matches(accounts)) {
      found.push(account);
      this.#located.set(account.address, account);
      if (!wantsAll) {
        break;
      }
    }
    return found;
  }

  /** An account with a stored path is looked for there alone. */
  async *#matches(
    accounts: Iterable<StoredAccount>,
  ): AsyncGenerator<LocatedAccount> {
    const pathless = new Set<Hex>();
    for (const { address, path, index } of accounts) {
      if (path === undefined) {
        pathless.add(address);
      } else if ((await this.#addressAt(path)) === address) {
        yield { address, path, index };
      }
    }
    const places = this.#wallet.search?.() ?? this.#places(0, SEARCH_LENGTH);
    for (const place of places) {
      if (pathless.size === 0) {
        return;
      }
      const address = await this.#addressAt(place.path);
      if (pathless.delete(address)) {
        yield { ...place, address };
      }
    }
  }

  async #readAll(places: Iterable<Place>): Promise<FoundAccount[]> {
    const found: FoundAccount[] = [];
    for (const place of places) {
      found.push({ ...place, address: await this.#addressAt(place.path) });
    }
    return found;
  }

  async #addressAt(path: string): Promise<Hex> {
    await this.#pace();
    this.#turn.check();
    return this.#wallet.addressAt(path);
  }

  #places(first: number, count: number): Iterable<Place> {
    return placesOf((index) => this.#pathAt(index), count, first);
  }

  #pathAt(index: number): string | undefined {
    return isIndex(index) ? this.#wallet.pathAt(index) : undefined;
  }

  #placeAt(index: number): Place {
    const path = this.#pathAt(index);
    if (path === undefined) {
      throw invalidInput(
        `This wallet has no account at index ${index}. Choose an index that its pages list.`,
      );
    }
    return { path, index };
  }
}
