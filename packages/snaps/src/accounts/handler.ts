import { KeyringError } from '@keyward/keyring-api';
import { isRecord } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { findSource } from '../entropy/sources.js';
import { invalidParams } from '../errors.js';
import type { Host } from '../host.js';
import type { JsonObject } from '../parse.js';
import type { Handler } from '../runner.js';
import { keyringEndowment } from './permissions.js';

const onKeyringRequest: Handler = {
  names: ['onKeyringRequest'],
  permission: keyringEndowment,
};

export async function callKeyring(
  { runner }: Host,
  origin: string,
  snapId: string,
  { method, params }: { method: string; params?: Json },
  signal?: AbortSignal,
): Promise<Json> {
  const given: JsonObject = params === undefined ? {} : { params };
  return runner.call(
    snapId,
    onKeyringRequest,
    {
      origin,
      request: { jsonrpc: '2.0', id: 1, method, ...given },
    },
    { signal },
  );
}

/** SIP-30's `entropySource`, among the options of `keyring_createAccount`. */
export function readEntropySource(
  { wallet }: Host,
  options: unknown,
): string | undefined {
  const source = isRecord(options) ? options.entropySource : undefined;
  if (source === undefined) {
    return undefined;
  }
  if (typeof source !== 'string') {
    throw invalidParams('`entropySource` must be the id of an HD keyring.');
  }
  findSource(wallet.keyringController, source);
  return source;
}

export function assertUnlocked({ wallet }: Host): void {
  if (!wallet.keyringController.state.isUnlocked) {
    throw new KeyringError('locked', 'The wallet is locked. Unlock it first.');
  }
}
