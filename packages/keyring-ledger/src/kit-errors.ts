import { isRecord } from '@keyward/keyring-api/internal';
import type { BridgeFailure } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';

import { busy, notSetUp, statusFailure, unreachable } from './status-words.js';
import type { StatusContext } from './status-words.js';

/** Each transport has errors of its own, so they are known by parts of their tags. */
const UNREACHABLE =
  /Disconnect|Reconnection|ConnectionOpening|SessionNotFound|NoAccessibleDevice|NotInitialized|NotRecognized|UnknownDeviceError|Transport|SendReport|Timeout/u;

const BUSY = /Busy|AlreadySending|Concurrency/u;

/** The failure that an error of Ledger's kit stands for. */
export function kitFailure(
  error: unknown,
  context: StatusContext,
): BridgeFailure {
  const status = statusOf(error);
  if (status !== undefined) {
    return statusFailure(status, context);
  }
  const tag =
    isRecord(error) && typeof error._tag === 'string' ? error._tag : '';
  if (tag === 'DeviceNotOnboardedError') {
    return notSetUp();
  }
  if (BUSY.test(tag)) {
    return busy();
  }
  if (UNREACHABLE.test(tag)) {
    return unreachable();
  }
  // Without an Error to carry a `cause`, the message is all that a developer gets.
  const reason = tag || (isRecord(error) && error.message);
  const shown = typeof reason === 'string' ? ` (${reason.slice(0, 100)})` : '';
  return bridgeFailure(
    'device-failed',
    `Ledger's kit failed${shown}. Connect the device again, then try again.`,
  );
}

/** A status word that the kit does not list is only in `originalError`. */
function statusOf(error: unknown): number | undefined {
  if (!isRecord(error)) {
    return undefined;
  }
  const { errorCode, originalError } = error;
  const word =
    errorCode ?? (isRecord(originalError) && originalError.errorCode);
  return typeof word === 'string' && /^[0-9a-f]{4}$/iu.test(word)
    ? Number.parseInt(word, 16)
    : undefined;
}
