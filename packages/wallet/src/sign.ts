import type { Json } from '@metamask/utils';

import type { SigningRequest } from './messenger.js';
import type { Parts } from './parts.js';

/** Has a keyring answer an approved request, and tells the app when the wait starts and ends. */
export async function signWithKeyring(
  { controller, messenger }: Parts,
  signing: SigningRequest,
  params: Json[],
  signal: AbortSignal,
): Promise<Json> {
  const { origin, account, method } = signing;
  messenger.publish('Wallet:signingStarted', { ...signing });
  try {
    return await controller.handleRequest({
      account,
      request: { method, params },
      origin,
      opts: { signal },
    });
  } finally {
    messenger.publish('Wallet:signingEnded', { ...signing });
  }
}
