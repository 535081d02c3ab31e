import {
  ETH_ACCOUNT_TYPE,
  PRIVATE_KEY_METHODS,
} from '@keyward/eth-signing/internal';
import type { KeyringAccount } from '@keyward/keyring-api';

/** An account's address, with its index in the keyring's derivation path. */
export type IndexedAddress = {
  readonly index: number;
  readonly address: string;
};

type ListedAccount = IndexedAddress & { readonly account: KeyringAccount };

function toListedAccount({ index, address }: IndexedAddress): ListedAccount {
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

  readonly #entries: readonly ListedAccount[];

  /** This map is built on the first lookup, as unlocking and adding do not need it. */
  #byAddress: Map<string, ListedAccount> | undefined;

  constructor(entries: readonly ListedAccount[] = []) {
    this.#entries = entries;
    this.accounts = Object.freeze(entries.map(({ account }) => account));
  }

  /** `addresses` must be in order of index, with no index twice. */
  static of(addresses: readonly IndexedAddress[]): AccountList {
    return new AccountList(addresses.map(toListedAccount));
  }

  get entries(): readonly IndexedAddress[] {
    return this.#entries;
  }

  get nextIndex(): number {
    return (this.#entries.at(-1)?.index ?? -1) + 1;
  }

  find(address: string): ListedAccount | undefined {
    if (!this.#byAddress) {
      this.#byAddress = new Map();
      for (const entry of this.#entries) {
        this.#byAddress.set(entry.address, entry);
      }
    }
    return this.#byAddress.get(address);
  }

  /** Returns a list that also has `addresses`, none of which may be in this one. */
  with(addresses: readonly IndexedAddress[]): AccountList {
    const entries = this.#entries.concat(addresses.map(toListedAccount));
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
