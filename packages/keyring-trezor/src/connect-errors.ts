import { isRecord } from '@keyward/keyring-api/internal';
import type { BridgeErrorCode, BridgeFailure } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';

const MAX_DETAIL_LENGTH = 160;

/** Connect's codes, what they are here, and a message where the usual one will not do. */
const FAILURES: [RegExp, BridgeErrorCode, message?: string][] = [
  [
    /^(Failure_(Action|Pin)Cancelled|Method_(Cancel|Interrupted|PermissionsNotGranted))$/u,
    'user-rejected',
  ],
  [
    /^Failure_Pin(Invalid|Expected)$/u,
    'device-locked',
    'The Trezor is still locked. Try again, and enter its PIN.',
  ],
  [/^Device_(NotFound|Disconnected)$/u, 'device-unavailable'],
  [
    /^(Transport_Missing|(Desktop|Popup)_ConnectionMissing|Init_Iframe\w+)$/u,
    'device-unavailable',
    'Trezor Connect cannot be reached. Open Trezor Suite, or let connect.trezor.io load, then try again.',
  ],
  [
    /^Browser_LocalNetworkPermissionMissing$/u,
    'device-unavailable',
    'The browser keeps this app from Trezor Suite. Allow it local network access, then try again.',
  ],
  [/^(Device_(CallInProgress|UsedElsewhere)|Method_Override)$/u, 'device-busy'],
  [/^Device_InvalidState$/u, 'wrong-device'],
  [
    /^Device_(FwException|MissingCapability\w*)$/u,
    'device-setup-required',
    "The Trezor's firmware cannot do this. Install the latest universal firmware with Trezor Suite, then try again.",
  ],
  [
    /^(Device_ModeException|Failure_NotInitialized)$/u,
    'device-setup-required',
    'The Trezor is not ready for use. Finish setting it up in Trezor Suite, then try again.',
  ],
  [
    /^Init_(NotInitialized|ManifestMissing)$/u,
    'device-setup-required',
    'Trezor Connect is not set up. Call its `init` with a manifest before using the bridge.',
  ],
];

/** Reads the payload of a failed call, or an error that Connect threw. */
export function toFailure(failure: unknown): BridgeFailure {
  const { code, error, message } = isRecord(failure) ? failure : {};
  const name = typeof code === 'string' ? code : '';
  const known = FAILURES.find(([pattern]) => pattern.test(name));
  if (known) {
    return bridgeFailure(known[1], known[2]);
  }
  const detail = [name, error ?? message]
    .filter((part) => typeof part === 'string' && part !== '')
    .join(': ')
    .slice(0, MAX_DETAIL_LENGTH);
  return bridgeFailure(
    'device-failed',
    `Trezor Connect failed (${detail || 'no reason given'}). Check the request and the device, then try again.`,
  );
}
