import type { Json } from '@metamask/utils';

import type { SnapStorage } from '../storage.js';
import type { SnapAccount } from './record.js';

/** A request that a snap has been sent, and has not answered. */
export type PendingSnapRequest = {
  /** As the snap knows it. */
  id: string;
  snapId: string;
  address: string;
  method: string;
  origin: string;
  /** Where the snap asks the user to go on. `url` is on one of its allowed origins. */
  redirect?: { url?: string; message?: string };
};

export type Waiting = {
  request: PendingSnapRequest;
  resolve: (result: Json) => void;
  reject: (error: unknown) => void;
};

/** The user's consent to one new account, while the app's `createAccount` runs. */
export type Order = {
  snapId: string;
  entropySource: unknown;
  /** `before` is the account as it was, if the snap had it already. */
  spentOn?: { address: string; before: SnapAccount | undefined };
};

/** What is under way between the wallet and its account snaps. */
export type Desk = {
  storage: SnapStorage;
  /** By request id. */
  waiting: Map<string, Waiting>;
  orders: Set<Order>;
  /** The accounts that the app's `deleteAccount` is deleting. */
  deletions: Set<{ snapId: string; id: string }>;
};

export function openDesk(storage: SnapStorage): Desk {
  return {
    storage,
    waiting: new Map(),
    orders: new Set(),
    deletions: new Set(),
  };
}

/** In storage from a snap's first account until the snap is removed, so it can be read while locked. */
export function keyHolderMark(snapId: string): string {
  return `accounts:${snapId}`;
}
