import type { BridgeFailure } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';

/** What tells apart the causes that share a status word. */
export type StatusContext = {
  isBlindSigningOff?: boolean;
  isAuthorization?: boolean;
};

export function unreachable(): BridgeFailure {
  return bridgeFailure(
    'device-unavailable',
    'The Ledger cannot be reached. Plug it in and connect to it, then try again.',
  );
}

export function busy(): BridgeFailure {
  return bridgeFailure(
    'device-busy',
    'The Ledger is busy. Finish or reject what it shows, and close other apps that use it, then try again.',
  );
}

export function notSetUp(): BridgeFailure {
  return setupRequired(
    'The Ledger is not set up. Give it a PIN and a recovery phrase, then try again.',
  );
}

/** The failure that a status word other than 9000 stands for. */
export function statusFailure(
  status: number,
  { isBlindSigningOff, isAuthorization }: StatusContext = {},
): BridgeFailure {
  switch (status) {
    case 0x6985:
    case 0x5501:
      return bridgeFailure('user-rejected');
    case 0x5515:
    case 0x5303:
    case 0x6982:
      return bridgeFailure(
        'device-locked',
        'The Ledger is locked. Enter its PIN, then try again.',
      );
    case 0x5502:
      return notSetUp();
    case 0x6601:
      return busy();
    case 0x6d00:
    case 0x6e00:
      return setupRequired(
        'The Ledger has another app open, or an Ethereum app too old for this request. Open the Ethereum app or update it, then try again.',
      );
    case 0x6807:
      return setupRequired(
        'The Ledger has no Ethereum app. Install it, then try again.',
      );
    case 0x6980:
      return isAuthorization
        ? setupRequired(
            "The Ledger refused the EIP-7702 authorization. Turn on smart account upgrades in the Ethereum app's settings, and use a delegate that Ledger allows.",
          )
        : unexpected(status);
    case 0x6a80:
      return isBlindSigningOff
        ? setupRequired(
            "The Ledger cannot show what this request does, and blind signing is off. If you trust the request, turn on blind signing in the Ethereum app's settings, then try again.",
          )
        : bridgeFailure(
            'invalid-input',
            'The Ledger cannot read this request. Check its fields, and update the Ethereum app.',
          );
    case 0x6501:
      return bridgeFailure(
        'unsupported-method',
        "The Ledger's Ethereum app does not know this type of transaction. Update the app, or use another type.",
      );
    case 0x6a84:
      return bridgeFailure(
        'limit-exceeded',
        'The Ledger has too little memory for this request. Send a smaller one, or use another account.',
      );
    default:
      return unexpected(status);
  }
}

function setupRequired(message: string): BridgeFailure {
  return bridgeFailure('device-setup-required', message);
}

function unexpected(status: number): BridgeFailure {
  return bridgeFailure(
    'device-failed',
    `The Ledger answered with status ${status.toString(16)}. Close and reopen its Ethereum app, then try again.`,
  );
}
