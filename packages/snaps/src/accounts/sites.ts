// `wallet_invokeKeyring`, by which a snap's own sites manage its accounts.
import { isRecord } from '@keyward/keyring-api/internal';
import type { PluginCall } from '@keyward/wallet';
import type { Json } from '@metamask/utils';

import { connectedSnaps } from '../connections.js';
import { quote, unauthorized } from '../errors.js';
import { invocation } from '../handlers/rpc.js';
import type { Host } from '../host.js';
import { parse } from '../parse.js';
import { readSnapId } from '../snap-id.js';
import { callKeyring, readEntropySource } from './handler.js';
import { isOwnSite } from './permissions.js';

/** Not `keyring_submitRequest`, which would sign with no confirmation, nor any method added later. */
const SITE_METHODS = [
  'keyring_listAccounts',
  'keyring_getAccount',
  'keyring_createAccount',
  'keyring_updateAccount',
  'keyring_deleteAccount',
  'keyring_exportAccount',
  'keyring_filterAccountChains',
  'keyring_listRequests',
  'keyring_getRequest',
  'keyring_approveRequest',
  'keyring_rejectRequest',
];

export async function invokeKeyring(
  host: Host,
  { origin, method, params, signal }: PluginCall,
): Promise<Json> {
  const { wallet, registry } = host;
  const { snapId, request } = parse(params, invocation, `params of ${method}`);
  const assertAllowed = (): void => {
    if (
      !connectedSnaps(wallet, origin).includes(readSnapId(snapId)) ||
      !isOwnSite(registry.get(snapId), origin)
    ) {
      throw unauthorized(
        `This site may not manage the accounts of ${snapId}. Call wallet_requestSnaps from one of the allowedOrigins of its endowment:keyring.`,
      );
    }
  };
  assertAllowed();
  if (!SITE_METHODS.includes(request.method)) {
    throw unauthorized(
      `A site cannot send ${quote(request.method)} to a snap. To sign, use the provider's own methods.`,
    );
  }
  // A snap may keep keys in its plain state, which a lock does not close.
  await wallet.waitForUnlock(origin, signal);
  assertAllowed();
  if (request.method === 'keyring_createAccount' && isRecord(request.params)) {
    readEntropySource(host, request.params.options);
  }
  return callKeyring(host, origin, snapId, request, signal);
}
