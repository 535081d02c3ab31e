// Adds, updates and deletes a snap's accounts, each with the user's consent.
import { KeyringType } from '@keyward/keyring-api';

import { invalidParams, RPC, SnapError } from '../errors.js';
import type { Host } from '../host.js';
import { SnapConfirmationType } from '../ui/templates.js';
import { keyHolderMark } from './desk.js';
import type { Order } from './desk.js';
import { assertUnlocked } from './handler.js';
import { accountsOf, holdingOf } from './holdings.js';
import type { Announcement, SnapAccount } from './record.js';

const { AddAccount, UpdateAccount, DeleteAccount } = SnapConfirmationType;

/** The snap whose accounts change. `signal` fires if it is stopped. */
export type Owner = {
  host: Host;
  snapId: string;
  signal?: AbortSignal;
  /** Wraps each question to the user, and gives the signal that withdraws it. */
  waitFor: (
    question: (signal?: AbortSignal) => Promise<unknown>,
  ) => Promise<unknown>;
};

export async function addAccount(
  owner: Owner,
  announced: Announcement,
): Promise<void> {
  const { host, snapId, signal } = owner;
  const { account } = announced;
  const before = checkNew(owner, account);
  if (isSame(before, account)) {
    return;
  }
  const order = findOrder(owner, announced);
  if (order) {
    order.spentOn = { address: account.address, before };
  } else {
    await ask(owner, before ? UpdateAccount : AddAccount, account, before);
  }
  await host.change(async () => {
    checkNew(owner, account);
    await host.accounts.storage.set(keyHolderMark(snapId), 'true');
    await (holdingOf(host, snapId)?.keyring.putAccount(account) ??
      host.wallet.keyringController.addKeyring(
        KeyringType.Snap,
        { snapId, accounts: [account] },
        { name: snapId },
      ));
  }, signal);
}

export async function updateAccount(
  owner: Owner,
  account: SnapAccount,
): Promise<void> {
  const { host, snapId, signal } = owner;
  const check = (): SnapAccount => {
    requireOwn(owner, account.id);
    return checkNew(owner, account) ?? account;
  };
  const before = check();
  if (!isSame(before, account)) {
    await ask(owner, UpdateAccount, account, before);
    await host.change(async () => {
      check();
      await holdingOf(host, snapId)?.keyring.putAccount(account);
    }, signal);
  }
}

export async function deleteAccount(owner: Owner, id: string): Promise<void> {
  const { host, snapId } = owner;
  const account = requireOwn(owner, id);
  const isOrdered = [...host.accounts.deletions].some(
    (each) => each.snapId === snapId && each.id === id,
  );
  if (!isOrdered) {
    await ask(owner, DeleteAccount, account);
  }
  await forgetAccount(owner, account.address);
}

/** Does nothing if the account has gone already. */
export async function forgetAccount(
  owner: Owner,
  address: string,
): Promise<void> {
  const { host, snapId, signal } = owner;
  await host.change(async () => {
    assertUnlocked(host);
    if (holds(owner, address)) {
      await holdingOf(host, snapId)?.keyring.removeAccount(address);
    }
  }, signal);
}

/** Undoes what an order was spent on. An account that has gone since stays gone. */
export async function takeBack(
  owner: Owner,
  { spentOn }: Order,
): Promise<void> {
  if (!spentOn) {
    return;
  }
  const { host, snapId } = owner;
  const { address, before } = spentOn;
  await (before
    ? host.change(async () => {
        if (holds(owner, address)) {
          await holdingOf(host, snapId)?.keyring.putAccount(before);
        }
      })
    : forgetAccount(owner, address));
}

function holds({ host, snapId }: Owner, address: string): boolean {
  return accountsOf(host, snapId).some((each) => each.address === address);
}

/** A snap need not say where an account comes from, but must not say another phrase. */
export function isFrom(source: unknown, announced: Announcement): boolean {
  return source === undefined || source === (announced.entropySource ?? source);
}

export function wrongSource(): Error {
  return invalidParams(
    "The snap made the account from another recovery phrase than `entropySource`, so it was not added. Tell the snap's author.",
  );
}

function findOrder(
  { host, snapId }: Owner,
  announced: Announcement,
): Order | undefined {
  const open = [...host.accounts.orders].filter(
    (order) => order.snapId === snapId && !order.spentOn,
  );
  const order = open.find((each) => isFrom(each.entropySource, announced));
  if (open.length > 0 && !order) {
    throw wrongSource();
  }
  return order;
}

/** Gives the snap's own account of that address. One that has lost its state announces it under a new id. */
function checkNew(
  { host, snapId }: Owner,
  { id, address, type }: SnapAccount,
): SnapAccount | undefined {
  assertUnlocked(host);
  const own = accountsOf(host, snapId);
  const before = own.find((each) => each.address === address);
  if (
    own.some((each) => each.id === id && each !== before) ||
    (before && before.type !== type)
  ) {
    throw invalidParams(
      "An account's `address` and `type` cannot change. Create another account.",
    );
  }
  const { keyrings } = host.wallet.keyringController.state;
  if (!before && keyrings.some(({ accounts }) => accounts.includes(address))) {
    throw new SnapError(
      'duplicate',
      RPC.params,
      'Another keyring holds this address. Use that account, or remove it first.',
    );
  }
  return before;
}

function requireOwn({ host, snapId }: Owner, id: string): SnapAccount {
  const account = accountsOf(host, snapId).find((each) => each.id === id);
  if (!account) {
    throw new SnapError(
      'unknown-account',
      RPC.notFound,
      'This snap has no account with that `id` in the wallet. Check the id.',
    );
  }
  return account;
}

function isSame(one: SnapAccount | undefined, other: SnapAccount): boolean {
  const text = ({ id, methods, scopes }: SnapAccount): string =>
    JSON.stringify([id, methods, scopes]);
  return one !== undefined && text(one) === text(other);
}

async function ask(
  { host, snapId, waitFor }: Owner,
  type: SnapConfirmationType,
  account: SnapAccount,
  before: SnapAccount = account,
): Promise<void> {
  await waitFor(async (signal) =>
    host.wallet.confirmations.request({
      origin: snapId,
      type,
      requestData: { snapId, account, before },
      signal,
    }),
  );
}
