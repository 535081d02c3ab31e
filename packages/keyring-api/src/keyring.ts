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
  /** Not MetaMask's `Snap Keyring`, whose records stay as they are. */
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

/** What work that may take seconds accepts. */
export type ProgressOptions = RequestOptions & {
  onProgress?: (progress: Progress) => void;
};

export type LoadOptions = {
  /** What `serializeCache` returned beside this very `data`, if it was kept. */
  cache?: Json;
  /** Call this during a long load, or unlocking goes on without the keyring. */
  onProgress?: (progress: Progress) => void;
};

/** What the controller asks of every keyring. `BaseKeyring` does the hard half. */
export type Keyring = {
  readonly type: string;
  /** First creation. Exactly one of `init` and `deserialize` is called, once. */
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
  /** What speeds up loading but has no room in `data`. It may be dropped at any time. */
  serializeCache?(): Json;
  /**
   * Whether adding this keyring beside `other`, of its type, imports a secret
   * twice. `saved` is `other`'s accounts less any change that may be taken back.
   */
  duplicates?(other: Keyring, saved?: readonly KeyringAccount[]): boolean;
};

export type KeyringBuilder<Built extends Keyring = Keyring> = {
  (): Built;
  readonly type: Built['type'];
};

/** Gives a function that makes a fresh keyring its `type`. */
export function keyringBuilder<Built extends Keyring>(
  type: Built['type'],
  build: () => Built,
): KeyringBuilder<Built> {
  return Object.assign(() => build(), { type });
}
