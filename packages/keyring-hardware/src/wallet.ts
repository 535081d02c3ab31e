import type { Hex } from '@metamask/utils';

export type ListedAddress = { address: Hex; index: number };

/** Where an account is: its full path, and its number in the list of addresses. */
export type Place = { path: string; index: number };

/** The wallet that a device holds at this moment, good for one turn. */
export type Wallet<Setup> = {
  /** Its public key. Any text will do that is always the same for this wallet alone. */
  id: string;
  /** Saved with the pairing. Return the one given if there is nothing new. */
  setup: Setup;
  /** What to save instead, given the setup held by then. For a make whose setup may change meanwhile. */
  merge?(held: Setup): Setup;
  /** Undefined past the end of a fixed list of keys. */
  pathAt(index: number): string | undefined;
  /**
   * The lower-case address at a path from `pathAt`, `search` or the record. It
   * may ask the device through the turn; the base then checks for a swap.
   */
  addressAt(path: string): Hex | Promise<Hex>;
  /** Set if `addressAt` never asks the device. Pairing then finds all of an old record's accounts. */
  isOffline?: boolean;
  /** Where to look for an account with no stored path. By default, the first 1,000 of `pathAt`. */
  search?(): Iterable<Place>;
};

/** The account that a device is asked about, and the setup that reaches its wallet. */
export type Signer<Setup> = { address: Hex; path: string; setup: Setup };

/** The first `count` places of a layout, or all it has. */
export function* placesOf(
  pathAt: (index: number) => string | undefined,
  count: number,
  first = 0,
): Generator<Place> {
  for (let index = first; index < first + count; index += 1) {
    const path = pathAt(index);
    if (path === undefined) {
      return;
    }
    yield { path, index };
  }
}
