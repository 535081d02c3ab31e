import { KeyringType } from '@keyward/keyring-api';
import type { KeyringAccount } from '@keyward/keyring-api';
import {
  normalizeAddress,
  unknownAccount,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';

import { isLoaded } from './slots.js';
import type { LoadedSlot, Slot } from './slots.js';
import type { Account } from './types.js';

const ID_SEPARATOR = ':';

export type Route = {
  slot: LoadedSlot;
  address: string;
  account: KeyringAccount;
};

/** Finds the holders of an account in one look-up. */
export class Directory {
  readonly #routes: readonly Route[];

  readonly #byAddress = new Map<string, Route[]>();

  /** Made on first use: it is the costlier map, and most requests name an address. */
  #byId: Map<string, Route[]> | undefined;

  constructor(slots: readonly Slot[]) {
    this.#routes = slots.flatMap(routesOf);
    for (const route of this.#routes) {
      const holders = this.#byAddress.get(route.address);
      if (holders) {
        holders.push(route);
      } else {
        this.#byAddress.set(route.address, [route]);
      }
    }
  }

  /** Every holder of an id or address, in the order of the keyrings. */
  holders(account: string): readonly Route[] {
    const routes =
      this.#findId(account) ?? this.#byAddress.get(normalizeAddress(account));
    if (!routes) {
      throw unknownAccount(account);
    }
    return routes;
  }

  /** The first holder, or the first that supports `method` if one is given. */
  route(account: string, method?: string): Route {
    const holders = this.holders(account);
    const supports = (holder: Route): boolean =>
      method !== undefined && holder.account.methods.includes(method);
    // A snap may claim an address before its real holder is added, so it is asked last.
    const route =
      method === undefined
        ? holders[0]
        : (holders.find(
            (holder) =>
              holder.slot.record.type !== KeyringType.Snap && supports(holder),
          ) ?? holders.find(supports));
    if (!route) {
      throw unsupportedMethod(method);
    }
    return route;
  }

  #findId(account: string): Route[] | undefined {
    if (!account.includes(ID_SEPARATOR)) {
      return undefined;
    }
    this.#byId ??= new Map(this.#routes.map((route) => [idOf(route), [route]]));
    return this.#byId.get(account);
  }
}

export function listAccounts(slots: readonly Slot[]): Account[] {
  return slots.flatMap(routesOf).map(toAccount);
}

/** The accounts of `slots` that `others` lack. */
export function accountsOnlyIn(
  slots: readonly Slot[],
  others: readonly Slot[],
): Account[] {
  const othersById = new Map(
    others.filter(isLoaded).map((slot) => [slot.record.id, slot.accounts]),
  );
  const found: Account[] = [];
  for (const slot of slots.filter(isLoaded)) {
    const known = othersById.get(slot.record.id);
    if (known !== slot.accounts) {
      // Each save comes here, so nothing is allocated for an account that stays.
      slot.accounts.forEach((account, address) => {
        if (!known?.has(address)) {
          found.push(toAccount({ slot, address, account }));
        }
      });
    }
  }
  return found;
}

function routesOf(slot: Slot): Route[] {
  return isLoaded(slot)
    ? Array.from(slot.accounts, ([address, account]) => ({
        slot,
        address,
        account,
      }))
    : [];
}

function idOf({ slot, address }: Route): string {
  return `${slot.record.id}${ID_SEPARATOR}${address}`;
}

function toAccount(route: Route): Account {
  const { id, type, name, accountNames } = route.slot.record;
  return {
    id: idOf(route),
    address: route.address,
    name: accountNames.get(route.address) ?? '',
    type: route.account.type,
    methods: [...route.account.methods],
    keyring: { id, type, name },
  };
}
