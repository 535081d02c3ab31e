// Takes a request to its snap, and waits for the answer, at once or by event.
import {
  isKeyringError,
  toUuid,
  withTimeout,
} from '@keyward/keyring-api/internal';
import {
  literal,
  object,
  optional,
  size,
  string,
  type,
  union,
} from '@metamask/superstruct';
import type { Json } from '@metamask/utils';
import { randomBytes } from '@noble/hashes/utils.js';

import { webUrl } from '../download.js';
import { overLimit, snapFailed, unavailable } from '../errors.js';
import { WALLET_ORIGIN } from '../handlers/rpc.js';
import type { Host } from '../host.js';
import { json, parse } from '../parse.js';
import { SnapConfirmationType } from '../ui/templates.js';
import type { PendingSnapRequest, Waiting } from './desk.js';
import { callKeyring } from './handler.js';
import type { Submission } from './keyring.js';
import { isOwnSite, keyringEndowment } from './permissions.js';

const MAX_WAITING = 1000;

const note = optional(size(string(), 0, 2048));

const reply = union([
  type({ pending: literal(false), result: json }),
  type({
    pending: literal(true),
    redirect: optional(object({ url: note, message: note })),
  }),
]);

export async function submit(host: Host, given: Submission): Promise<Json> {
  const { registry, runner, accounts, settings, lifetime } = host;
  const { snapId, account, scope, signal } = given;
  const { origin = WALLET_ORIGIN } = given;
  assertReady(host, snapId);
  keyringEndowment.require(registry.get(snapId));
  const id = toUuid(randomBytes(16));
  const { address } = account;
  const request = { id, snapId, address, method: given.request.method, origin };
  const givenUp = new AbortController();
  let release = (): void => undefined;
  // The snap's event may overtake its reply, so the request is listed first.
  const answer = new Promise<Json>((resolve, reject) => {
    const waiting = { request, resolve, reject };
    const fail = (reason: unknown): void => {
      accounts.waiting.delete(id);
      reject(reason);
    };
    release = runner.keepAlive(snapId, fail);
    accounts.waiting.set(id, waiting);
    callKeyring(
      host,
      WALLET_ORIGIN,
      snapId,
      {
        method: 'keyring_submitRequest',
        params: {
          id,
          scope,
          account: account.id,
          origin,
          request: given.request,
        },
      },
      givenUp.signal,
    )
      .then(async (first) => follow(host, waiting, first, signal), fail)
      .catch(reject);
  });
  const late = (): Error =>
    overLimit(
      `The snap ${snapId} did not answer in ${settings.pendingTime} ms. Ask again.`,
    );
  try {
    return await withTimeout(
      lifetime.race(answer, signal),
      settings.pendingTime,
      late,
    );
  } catch (error) {
    // Still listed, it was not the snap that ended it.
    if (accounts.waiting.has(id)) {
      givenUp.abort();
      withdraw(host, request);
    }
    throw error;
  } finally {
    accounts.waiting.delete(id);
    release();
  }
}

function assertReady({ registry, accounts }: Host, snapId: string): void {
  if (!registry.find(snapId)) {
    throw unavailable(
      `This account belongs to the snap ${snapId}, which is not installed. Install it first.`,
    );
  }
  const open = [...accounts.waiting.values()].filter(
    ({ request }) => request.snapId === snapId,
  );
  if (open.length >= MAX_WAITING) {
    throw overLimit(
      `The snap ${snapId} has ${MAX_WAITING} requests waiting. Let them finish first.`,
    );
  }
}

/** Acts on the snap's first reply. `signal` closes what it shows. */
async function follow(
  host: Host,
  { request, resolve }: Waiting,
  first: Json,
  signal: AbortSignal,
): Promise<void> {
  const { snapId, address } = request;
  const answer = parse(first, reply, `answer of ${snapId}`, snapFailed);
  if (!answer.pending) {
    resolve(answer.result);
    return;
  }
  const { url: link, message } = answer.redirect ?? {};
  if (!(link || message) || !host.accounts.waiting.has(request.id)) {
    return;
  }
  const url = webUrl(link);
  if (link && !(url && isOwnSite(host.registry.get(snapId), url.origin))) {
    throw snapFailed(
      `The snap ${snapId} would send the user to a site that its endowment:keyring does not allow. Tell its author.`,
    );
  }
  const redirect = {
    ...(url && { url: url.href }),
    ...(message && { message }),
  };
  request.redirect = redirect;
  try {
    await host.wallet.confirmations.request({
      origin: snapId,
      type: SnapConfirmationType.Redirect,
      requestData: { snapId, address, ...redirect },
      signal,
    });
  } catch (error) {
    // A notice that expired, or had no room to open, does not end the request.
    if (isKeyringError(error) && error.code === 'user-rejected') {
      throw error;
    }
  }
}

/** Lets the snap drop a request that nobody waits for. While locked, that could prompt the user. */
function withdraw(host: Host, { id, snapId }: PendingSnapRequest): void {
  if (host.wallet.keyringController.state.isUnlocked) {
    callKeyring(host, WALLET_ORIGIN, snapId, {
      method: 'keyring_rejectRequest',
      params: { id },
    }).catch(() => undefined);
  }
}
