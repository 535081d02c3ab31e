import type { Keyring, RequestOptions } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  Lifetime,
  Queue,
  readCount,
  readIndex,
  readIndexes,
  readProgressOptions,
} from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import { deviceError } from './bridge.js';
import { DeviceKeyring } from './device-keyring.js';
import { pairingForgotten } from './device-turn.js';
import type { DeviceTurn } from './device-turn.js';
import { assertSameWallet, notInWallet, paired, stillHeld } from './pairing.js';
import { newState } from './state.js';
import { WalletReader } from './wallet-reader.js';
import type { FoundAccount, LocatedAccount } from './wallet-reader.js';
import type { ListedAddress, Wallet } from './wallet.js';

const PAGE_LENGTH = 5;

type Read = (reader: WalletReader) => Promise<FoundAccount[]>;

/** Where the user is in the wallet. Each pairing has its own. */
type Browsing = {
  /** By path, what the pages have shown. */
  readonly shown: Map<string, Hex>;
  page: number;
  nextIndex?: number;
};

type Reading<Setup> = {
  wallet: Wallet<Setup>;
  found: FoundAccount[];
  /** The held accounts that were seen in this wallet on the way. */
  located: LocatedAccount[];
};

/**
 * One wallet on one device, paired on first use. A make adds the hooks of
 * `DeviceKeyring`, and `create`, `restore` and `serialize`, which use no device.
 */
export abstract class HardwareKeyring<
  Setup = unknown,
  Options = unknown,
> extends DeviceKeyring<Setup, Options> {
  /** Listing and adding go one at a time, as each starts where the last ended. */
  readonly #visits = new Queue();

  readonly #lifetime = new Lifetime(
    'This keyring was closed while the request waited. Unlock the wallet and get the keyring again.',
  );

  #browsing: Browsing = { shown: new Map(), page: -1 };

  async getFirstPage(opts?: RequestOptions): Promise<ListedAddress[]> {
    return this.#turnPage(() => 0, opts);
  }

  /** Past the end of a fixed list of keys, the page is empty. */
  async getNextPage(opts?: RequestOptions): Promise<ListedAddress[]> {
    return this.#turnPage(() => this.#browsing.page + 1, opts);
  }

  async getPreviousPage(opts?: RequestOptions): Promise<ListedAddress[]> {
    return this.#turnPage(() => Math.max(this.#browsing.page - 1, 0), opts);
  }

  /** Sets the index at which the next `addAccounts` starts. */
  setAccountToUnlock(index: number): void {
    this.checkActive();
    this.#browsing.nextIndex = readIndex(index, 'index');
  }

  /** Starts where `setAccountToUnlock` said, or else after the highest index held. */
  async addAccounts(count = 1, opts?: RequestOptions): Promise<Hex[]> {
    const length = readCount(count, 'count');
    const browsing = this.#browsing;
    const first = browsing.nextIndex;
    if (first === undefined || length === 0) {
      assertAccountLimit(this.current().accounts.size + length, this);
      return this.#add(
        async (reader) =>
          reader.after([...this.current().accounts.values()], length),
        opts,
      );
    }
    browsing.nextIndex = undefined;
    try {
      const indexes = Array.from({ length }, (_, offset) => first + offset);
      return await this.addAccountsAt(indexes, opts);
    } catch (error) {
      // Trying again must add the account that the user chose.
      browsing.nextIndex ??= first;
      throw error;
    }
  }

  /** Resolves to the address at each of `indexes`, having added those that were missing. */
  async addAccountsAt(
    indexes: readonly number[],
    opts?: RequestOptions,
  ): Promise<Hex[]> {
    const wanted = readIndexes(indexes);
    return this.#add(async (reader) => reader.at(wanted), opts);
  }

  /** Drops the pairing and every account, and aborts what waits for the device. */
  async forgetDevice(): Promise<void> {
    const fresh = { shown: new Map<string, Hex>(), page: -1 };
    let before = this.#browsing;
    try {
      await this.change(({ setup }) => {
        this.endTurns();
        before = this.#browsing;
        this.#browsing = fresh;
        return { state: newState(this.unpaired(setup)), result: undefined };
      });
    } catch (error) {
      // The pairing stays, and so does the user's place in it.
      if (this.#browsing === fresh) {
        this.#browsing = before;
      }
      throw error;
    }
  }

  override async destroy(): Promise<void> {
    this.#lifetime.end();
    await super.destroy();
  }

  duplicates(other: Keyring): boolean {
    const { walletId } = this.current();
    return (
      walletId !== undefined &&
      #browsing in other &&
      other.current().walletId === walletId
    );
  }

  /** What is left of a setup when its device is forgotten. */
  protected abstract unpaired(setup: Setup): Setup;

  /** Pairs with a wallet that the app hands over, such as a scanned key. Another than the paired one is `wrong-device`. */
  protected async pairWith(wallet: Wallet<Setup>): Promise<void> {
    const assertWanted = this.#untilForgotten();
    const reading = await this.withTurn({}, async (turn) =>
      this.#admit(wallet, async () => [], turn),
    );
    await this.#save(reading, assertWanted);
  }

  /** Gives a check that throws once the present pairing is forgotten. */
  #untilForgotten(): () => void {
    const browsing = this.#browsing;
    return () => {
      if (browsing !== this.#browsing) {
        throw pairingForgotten();
      }
    };
  }

  async #turnPage(
    choose: () => number,
    opts: RequestOptions | undefined,
  ): Promise<ListedAddress[]> {
    const browsing = this.#browsing;
    let page = 0;
    const read: Read = async (reader) => {
      page = choose();
      return reader.range(page * PAGE_LENGTH, PAGE_LENGTH);
    };
    return this.#visit(read, opts, async (reading, save) => {
      await save({ ...reading, found: [] });
      if (reading.found.length > 0) {
        browsing.page = page;
      }
      return reading.found.map(({ address, index, path }) => {
        browsing.shown.set(path, address);
        return { address, index };
      });
    });
  }

  async #add(read: Read, opts: RequestOptions | undefined): Promise<Hex[]> {
    return this.#visit(read, opts, async (reading, save) => save(reading));
  }

  /** Reads from the wallet, lets go of the device, and only then lets `finish` save. */
  async #visit<Result>(
    read: Read,
    opts: RequestOptions | undefined,
    finish: (
      reading: Reading<Setup>,
      save: (reading: Reading<Setup>) => Promise<Hex[]>,
    ) => Promise<Result>,
  ): Promise<Result> {
    const { signal } = readProgressOptions(opts);
    const assertWanted = this.#untilForgotten();
    const task = async (): Promise<Result> => {
      const reading = await this.withTurn(
        { signal },
        async (turn) => this.#read(read, turn),
        assertWanted,
      );
      return finish(reading, async (kept) =>
        this.#save(kept, assertWanted, signal),
      );
    };
    this.checkActive(signal);
    return this.#visits.run(task, this.#lifetime, signal);
  }

  async #read(read: Read, turn: DeviceTurn): Promise<Reading<Setup>> {
    const { setup, walletId } = this.current();
    const wallet = await this.connect(setup, turn, walletId);
    const callsToConnect = turn.callsMade;
    const reading = await this.#admit(wallet, read, turn);
    if (turn.callsMade > callsToConnect) {
      // The addresses came call by call, so the device may have changed between.
      const now = await this.connect(wallet.setup, turn, wallet.id);
      assertSameWallet(wallet.id, now);
    }
    for (const { path, address } of reading.found) {
      if ((this.#browsing.shown.get(path) ?? address) !== address) {
        throw deviceError('wrong-device');
      }
    }
    return reading;
  }

  /** A record that knows only addresses pairs with a wallet that holds one of them. */
  async #admit(
    wallet: Wallet<Setup>,
    read: Read,
    turn: DeviceTurn,
  ): Promise<Reading<Setup>> {
    const { walletId, accounts } = this.current();
    assertSameWallet(walletId, wallet);
    const reader = new WalletReader(wallet, turn);
    const needsProof = walletId === undefined && accounts.size > 0;
    const proof = needsProof ? await reader.locate(accounts.values()) : [];
    const found = await read(reader);
    // What was read counts too: it may be an account past the end of the search.
    const isHeld = ({ address }: LocatedAccount): boolean =>
      accounts.has(address);
    if (needsProof && proof.length === 0 && !found.some(isHeld)) {
      throw notInWallet('any account of this keyring');
    }
    return { wallet, found, located: reader.located };
  }

  async #save(
    { wallet, found, located }: Reading<Setup>,
    assertWanted: () => void,
    signal?: AbortSignal,
  ): Promise<Hex[]> {
    return this.change((state) => {
      assertWanted();
      return {
        state: paired(state, wallet, [...stillHeld(state, located), ...found]),
        result: found.map(({ address }) => address),
      };
    }, signal);
  }
}
