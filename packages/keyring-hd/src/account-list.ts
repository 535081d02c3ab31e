import {
  ETH_ACCOUNT_TYPE,
  PRIVATE_KEY_METHODS,
} from '@keyward/eth-signing/internal';
import type { KeyringAccount } from '@keyward/keyring-api';

/** An address and where it is in the keyring's layout. */
export type Slot = { readonly index: number; readonly address: string };

type Entry = Slot & { readonly account: KeyringAccount };

function toEntry({ index, address }: Slot): Entry {
  const account = Object.freeze({
    address,
    type: ETH_ACCOUNT_TYPE,
    methods: PRIVATE_KEY_METHODS,
  });
  return { index, address, account };
}

/** An immutable set of accounts, in the order of their indexes. */
export class AccountList {
  readonly accounts: readonly KeyringAccount[];

  readonly #entries: readonly Entry[];

  /** Made on first use: unlocking and adding do without it. */
  #byAddress: Map<string, Entry> | undefined;

  constructor(entries: readonly Entry[] = []) {
    this.#entries = entries;
    this.accounts = Object.freeze(entries.map(({ account }) => account));
  }

  /** `slots` must be in order, with no index twice. */
  static of(slots: readonly Slot[]): AccountList {
    return new AccountList(slots.map(toEntry));
  }

  get slots(): readonly Slot[] {
    return this.#entries;
  }

  get nextIndex(): number {
    return (this.#entries.at(-1)?.index ?? -1) + 1;
  }

  find(address: string): Entry | undefined {
    if (!this.#byAddress) {
      this.#byAddress = new Map();
      for (const entry of this.#entries) {
        this.#byAddress.set(entry.address, entry);
      }
    }
    return this.#byAddress.get(address);
  }

  /** `slots` must all be new. */
  with(slots: readonly Slot[]): AccountList {
    const entries = this.#entries.concat(slots.map(toEntry));
    return new AccountList(
      entries.sort((one, other) => one.index - other.index),
    );
  }

  without(address: string): AccountList {
    return new AccountList(
      this.#entries.filter((entry) => entry.address !== address),
    );
  }
}
