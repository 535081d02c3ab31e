import type {
  ConfirmationRequest,
  RevisableConfirmation,
} from '@keyward/confirmations';
import { isKeyringError } from '@keyward/keyring-api/internal';

import { InternalFailure } from './errors.js';
import type { Parts } from './parts.js';

/**
 * Resolves to the user's answer.
 *
 * @param whileOpen - Returns what to do when the confirmation has gone.
 */
export async function ask(
  { confirmations }: Parts,
  request: ConfirmationRequest,
  whileOpen?: (open: RevisableConfirmation) => () => void,
): Promise<unknown> {
  let finish: (() => void) | undefined;
  try {
    const open = confirmations.open(request);
    finish = whileOpen?.(open);
    return await open.result;
  } catch (cause) {
    // The dapp's params were checked before, so a template or the app is at fault.
    throw isKeyringError(cause) && cause.code === 'invalid-input'
      ? new InternalFailure(cause.message, { cause })
      : cause;
  } finally {
    finish?.();
  }
}
