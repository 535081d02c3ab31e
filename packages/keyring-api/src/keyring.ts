import type { Json } from '@metamask/utils';

import type { KeyringAccount } from './accounts.js';

/** The record types of Keyward's keyrings. All but `Watch` and `Snap` are MetaMask's too. */
export enum KeyringType {
  Hd = 'HD Key Tree',
  Simple = 'Simple Key Pair',
  Watch = 'Watch Address',
  Qr = 'QR Hardware Wallet Device',
  Ledger = 'Ledger Hardware',
  Trezor = 'Trezor Hardware',
  OneKey = 'OneKey Hardware',
  /** This is not MetaMask's `Snap Keyring`, whose records are kept as they are. */
  Snap = 'Keyward Snap Keyring',
}

export type KeyringRequest = { method: string; params?: unknown };

export type RequestOptions = { signal?: AbortSignal };

export type KeyringCall = {
  address: string;
  request: KeyringRequest;
  origin?: string;
  opts?: RequestOptions;
};

export type Progress = { done: number; total: number };

/** The options of any work that may take seconds. */
export type ProgressOptions = RequestOptions & {
  onProgress?: (progress: Progress) => void;
};

export type LoadOptions = {
  /** What `serializeCache` returned when this same `data` was saved. It may be missing. */
  cache?: Json;
  /** Call this during a long load, or unlocking goes on without the keyring. */
  onProgress?: (progress: Progress) => void;
};

/** What the controller asks of every keyring. Extend `BaseKeyring` to have saving, rolling back and locking done for you. */
export type Keyring = {
  readonly type: string;
  /**
   * Set this if the keyring lists addresses on someone else's word, with no proof
   * that it can sign for them. A request by address goes to other keyrings first.
   */
  readonly hasUnprovenAccounts?: boolean;
  /** Sets up a new keyring. Exactly one of `init` and `deserialize` is called, once. */
  init(options?: unknown): Promise<void>;
  /** Loads a record without a device or network. Reject to have it kept untouched. */
  deserialize(data: Json, options?: LoadOptions): Promise<void>;
  serialize(): Json;
  getAccounts(): readonly KeyringAccount[];
  removeAccount(address: string): Promise<void>;
  handleRequest(call: KeyringCall): Promise<Json>;
  /** Await the listener after each change, and take the change back if it rejects. */
  subscribe(listener: () => Promise<void>): () => void;
  /** Wipes secrets before returning, and rejects waiting work with `locked`. */
  destroy(): Promise<void>;
  /** Returns data that speeds up loading but has no place in the record's `data`. It may be dropped at any time. */
  serializeCache?(): Json;
  /**
   * Whether adding this keyring beside `other`, of its type, imports a secret
   * twice. `saved` lists `other`'s accounts as they were last saved.
   */
  duplicates?(other: Keyring, saved?: readonly KeyringAccount[]): boolean;
};

export type KeyringBuilder<Built extends Keyring = Keyring> = {
  (): Built;
  readonly type: Built['type'];
};

/** Makes a builder from a function that returns a fresh keyring of the given `type`. */
export function keyringBuilder<Built extends Keyring>(
  type: Built['type'],
  build: () => Built,
): KeyringBuilder<Built> {
  return Object.assign(() => build(), { type });
}
