// What a snap tells the wallet of its accounts and requests.
import { KeyringError } from '@keyward/keyring-api';
import { own } from '@keyward/keyring-api/internal';
import { optional, string, type } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { quote, RPC, SnapError, unsupported } from '../errors.js';
import { whenUnlocked } from '../host.js';
import type { Asker } from '../host.js';
import { defineMethod } from '../methods/method.js';
import { json, parse } from '../parse.js';
import { addAccount, deleteAccount, updateAccount } from './changes.js';
import type { Owner } from './changes.js';
import type { Waiting } from './desk.js';
import * as permissions from './permissions.js';
import { readAnnouncement } from './record.js';
import type { Announcement } from './record.js';

type Listener = (params: Json, asker: Asker) => void | Promise<void>;

const withId = type({ id: string() });

const withResult = type({ id: string(), result: json });

const withAccount = type({ account: json });

const ignore: Listener = () => undefined;

// `displayConfirmation` is not read: consent is not the snap's to waive.
const EVENTS: Record<string, Listener> = {
  async 'notify:accountCreated'(params, asker) {
    const announced = announcedIn(params);
    await asOwner(asker, async (owner) => addAccount(owner, announced));
  },

  async 'notify:accountUpdated'(params, asker) {
    const { account } = announcedIn(params);
    await asOwner(asker, async (owner) => updateAccount(owner, account));
  },

  async 'notify:accountDeleted'(params, asker) {
    const { id } = parse(params, withId, 'event');
    await asOwner(asker, async (owner) => deleteAccount(owner, id));
  },

  'notify:requestApproved'(params, asker) {
    const { id, result } = parse(params, withResult, 'event');
    take(asker, id).resolve(result);
  },

  'notify:requestRejected'(params, asker) {
    take(asker, parse(params, withId, 'event').id).reject(
      new KeyringError(
        'user-rejected',
        'The request was rejected in the snap.',
      ),
    );
  },

  // The wallet keeps no balances or history.
  'notify:accountBalancesUpdated': ignore,
  'notify:accountAssetListUpdated': ignore,
  'notify:accountTransactionsUpdated': ignore,
};

export const manageAccounts = defineMethod({
  names: ['snap_manageAccounts'],
  permissions: [permissions.manageAccounts],
  params: type({ method: string(), params: optional(json) }),
  async run({ method, params = null }, asker) {
    const listener = own(EVENTS, method);
    if (!listener) {
      throw unsupported(
        `snap_manageAccounts has no event ${quote(method)}. Check its name.`,
      );
    }
    await listener(params, asker);
    return null;
  },
});

function announcedIn(params: Json): Announcement {
  return readAnnouncement(parse(params, withAccount, 'event').account);
}

async function asOwner(
  asker: Asker,
  change: (owner: Owner) => Promise<void>,
): Promise<void> {
  const { host, snap, instance, signal } = asker;
  // An event may come between calls, and the user may outlast the idle time.
  const release = instance.keepAlive(() => undefined);
  try {
    await whenUnlocked(asker);
    await change({
      host,
      snapId: snap.id,
      signal,
      waitFor: async (question) =>
        instance.waitFor(instance.whileWanted({ signal }, question)),
    });
  } finally {
    release();
  }
}

/** Another snap's request looks the same as none. */
function take({ host, snap }: Asker, id: string): Waiting {
  const waiting = host.accounts.waiting.get(id);
  if (waiting?.request.snapId !== snap.id) {
    throw new SnapError(
      'invalid-input',
      RPC.notFound,
      'No request with that `id` waits for this snap. It may have been withdrawn, so drop it.',
    );
  }
  host.accounts.waiting.delete(id);
  return waiting;
}
