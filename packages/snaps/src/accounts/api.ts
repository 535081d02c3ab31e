import {
  invalidInput,
  isJsonObject,
  normalizeAddress,
  readString,
  unknownAccount,
} from '@keyward/keyring-api/internal';
import type { Account } from '@keyward/keyring-controller';
import type { Json } from '@metamask/utils';

import { WALLET_ORIGIN } from '../handlers/rpc.js';
import type { Host } from '../host.js';
import type { ManagementApi } from '../manage.js';
import { toJson } from '../parse.js';
import { SnapConfirmationType } from '../ui/templates.js';
import {
  addAccount,
  forgetAccount,
  isFrom,
  takeBack,
  wrongSource,
} from './changes.js';
import type { Owner } from './changes.js';
import { keyHolderMark } from './desk.js';
import type { Order, PendingSnapRequest } from './desk.js';
import { assertUnlocked, callKeyring, readEntropySource } from './handler.js';
import { accountsOf, holdingOf, holdings } from './holdings.js';
import { manageAccounts } from './permissions.js';
import { readAnnouncement } from './record.js';
import type { SnapAccount } from './record.js';

/** An account as the controller lists it, with its snap and its CAIP-2 chains. */
export type SnapAccountInfo = Account & { snapId: string; scopes: string[] };

export type AccountsApi = {
  /** The call stands for the user's consent to one account. `options` go to the snap. */
  createAccount(
    snapId: string,
    options?: { entropySource?: string; [option: string]: Json | undefined },
  ): Promise<SnapAccountInfo>;
  /** Has the snap delete the account and its key. The call stands for the user's consent. */
  deleteAccount(account: string): Promise<void>;
  /** Empty while locked. */
  listAccounts(): SnapAccountInfo[];
  listPendingRequests(): PendingSnapRequest[];
};

type Entry = { info: SnapAccountInfo; account: SnapAccount };

/** The host's `remove` is replaced by one that minds keys. */
export function accountsApi(
  host: Host,
  management: ManagementApi,
): AccountsApi & Pick<ManagementApi, 'remove'> {
  return {
    createAccount: async (snapId, options) => create(host, snapId, options),
    deleteAccount: async (account) => destroy(host, account),
    listAccounts: () => entries(host).map(({ info }) => info),
    listPendingRequests: () =>
      Array.from(host.accounts.waiting.values(), ({ request }) => ({
        ...request,
        ...(request.redirect && { redirect: { ...request.redirect } }),
      })),
    remove: async (snapId) => removeSnap(host, management, snapId),
  };
}

async function create(
  host: Host,
  givenId: unknown,
  given: unknown = {},
): Promise<SnapAccountInfo> {
  assertUnlocked(host);
  const snap = host.registry.get(givenId);
  manageAccounts.require(snap);
  const options = toJson(given, 'options');
  if (!isJsonObject(options)) {
    throw invalidInput(
      '`options` must be an object, such as { entropySource }.',
    );
  }
  const owner = ownerFor(host, snap.id);
  const entropySource = readEntropySource(host, options);
  const order: Order = { snapId: snap.id, entropySource };
  const { orders } = host.accounts;
  orders.add(order);
  try {
    const announced = readAnnouncement(
      await callKeyring(host, WALLET_ORIGIN, snap.id, {
        method: 'keyring_createAccount',
        params: { options },
      }),
    );
    if (!isFrom(entropySource, announced)) {
      throw wrongSource();
    }
    // A snap sends no event for an account that it had already.
    await addAccount(owner, announced);
    const { address } = announced.account;
    settle(orders, order, address);
    return find(host, address).info;
  } finally {
    orders.delete(order);
    // The consent was for the account that this call gives, and for no other.
    await takeBack(owner, order).catch(() => undefined);
  }
}

/** Strikes `address` off. Calls that run together may have spent each other's consent. */
function settle(orders: Set<Order>, order: Order, address: string): void {
  const payer = [...orders].find((each) => each.spentOn?.address === address);
  if (payer) {
    payer.spentOn = order.spentOn;
    order.spentOn = undefined;
  }
}

async function destroy(host: Host, given: unknown): Promise<void> {
  assertUnlocked(host);
  const { info, account } = find(host, readString(given, 'account'));
  const { snapId, address } = info;
  const deletion = { snapId, id: account.id };
  host.accounts.deletions.add(deletion);
  try {
    await callKeyring(host, WALLET_ORIGIN, snapId, {
      method: 'keyring_deleteAccount',
      params: { id: account.id },
    });
    await forgetAccount(ownerFor(host, snapId), address);
  } finally {
    host.accounts.deletions.delete(deletion);
  }
}

/** The snap's state goes with it, and may hold keys even of accounts that the wallet has forgotten. */
async function removeSnap(
  host: Host,
  management: ManagementApi,
  given: unknown,
): Promise<void> {
  const { wallet, registry, accounts } = host;
  const snapId = registry.get(given).id;
  const mark = keyHolderMark(snapId);
  const isMarked = (await accounts.storage.get(mark)) !== undefined;
  if (!isMarked && !holdingOf(host, snapId)) {
    return management.remove(snapId);
  }
  assertUnlocked(host);
  const addresses = accountsOf(host, snapId).map(({ address }) => address);
  await wallet.confirmations.request({
    origin: snapId,
    type: SnapConfirmationType.Remove,
    requestData: { snapId, addresses },
  });
  // The keys go last, so that no account is ever listed without its key.
  await management.disable(snapId);
  assertUnlocked(host);
  const holding = holdingOf(host, snapId);
  if (holding) {
    await wallet.keyringController.removeKeyring(holding.id);
  }
  await management.remove(snapId);
  // A mark that is left behind only costs one more question.
  return accounts.storage.remove(mark).catch(() => undefined);
}

function ownerFor(host: Host, snapId: string): Owner {
  return { host, snapId, waitFor: async (question) => question() };
}

function entries(host: Host): Entry[] {
  const listed = host.wallet.keyringController.listAccounts();
  return holdings(host).flatMap(({ id, keyring }) => {
    const { snapId, accounts } = keyring.serialize();
    const byAddress = new Map(accounts.map((each) => [each.address, each]));
    return listed.flatMap((each) => {
      const account = each.keyring.id === id && byAddress.get(each.address);
      return account
        ? [{ account, info: { ...each, snapId, scopes: account.scopes } }]
        : [];
    });
  });
}

function find(host: Host, account: string): Entry {
  const entry = entries(host).find(
    ({ info }) =>
      info.id === account || info.address === normalizeAddress(account),
  );
  if (!entry) {
    throw unknownAccount(account);
  }
  return entry;
}
