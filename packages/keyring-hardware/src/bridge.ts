import { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';

/** What is said when a bridge gives a code and no message. */
const MESSAGES = {
  'user-rejected':
    'The request was rejected on the device. Send it again if that was a mistake.',
  'device-locked': 'The device is locked. Unlock it, then try again.',
  'device-unavailable':
    'The device cannot be reached. Connect it, then try again.',
  'device-busy':
    'The device is busy. Finish what it shows or close the other app that uses it, then try again.',
  'device-setup-required':
    'The device is not set up for this request. Check its app, settings and firmware, then try again.',
  'device-failed': 'The device failed. Connect it again, then try again.',
  'wrong-device':
    'The device holds another wallet than this keyring. Use the device and passphrase that it was paired with, or add a keyring for this wallet.',
  'unsupported-method':
    'The device cannot sign this request. Use another account.',
  'invalid-input': 'The device cannot read this request. Check its fields.',
  'limit-exceeded': 'The request is too large for the device. Send less.',
  aborted: 'The request was cancelled. Send it again if it is still wanted.',
};

const MAX_MESSAGE_LENGTH = 500;

export type BridgeErrorCode = keyof typeof MESSAGES;

/** A bridge resolves to this instead of rejecting: a message port strips an Error of its `code`. */
export type BridgeFailure = {
  error: { code: BridgeErrorCode; message?: string };
};

export type BridgeAnswer<Result> = Result | BridgeFailure;

/** What every bridge may have. Keyrings that are given one bridge take turns at it. */
export type DeviceBridge = {
  /** The call in flight is no longer wanted. Nobody waits for it, or for this. */
  cancel?(): unknown;
};

export function bridgeFailure(
  code: BridgeErrorCode,
  message = MESSAGES[code],
): BridgeFailure {
  return { error: { code, message } };
}

export function deviceError(code: BridgeErrorCode): KeyringError {
  return new KeyringError(code, MESSAGES[code]);
}

/** For an answer that lacks `field`, or has nonsense in it. */
export function badAnswer(field: string): KeyringError {
  return new KeyringError(
    'device-failed',
    `The device's answer has no valid \`${field}\`. Check the bridge and the device, then try again.`,
  );
}

/** Checks a builder's `bridge` option, which may be anything at run time. */
export function readBridge<Bridge extends DeviceBridge>(
  bridge: Bridge | undefined,
  methods: readonly (keyof Bridge & string)[],
): Bridge {
  if (!bridge || methods.some((name) => typeof bridge[name] !== 'function')) {
    throw invalidInput(
      `\`bridge\` must be an object with these methods: ${methods.join(', ')}.`,
    );
  }
  return bridge;
}

/** Makes one call, and throws a `KeyringError` whichever way the bridge reports failure. */
export async function callBridge(
  call: () => unknown,
): Promise<Record<string, unknown>> {
  let answer: unknown;
  try {
    answer = await call();
  } catch (error) {
    throw readFailure(error);
  }
  if (!isRecord(answer)) {
    throw badAnswer('result');
  }
  if (answer.error !== undefined && answer.error !== null) {
    throw readFailure(answer.error);
  }
  return answer;
}

function readFailure(failure: unknown): KeyringError {
  // 4001 is EIP-1193's code for a refusal.
  if (isRecord(failure) && failure.code === 4001) {
    return deviceError('user-rejected');
  }
  if (!isRecord(failure) || !isBridgeCode(failure.code)) {
    return new KeyringError(
      'device-failed',
      'The bridge to the device failed. See `cause`, then try again.',
      { cause: failure },
    );
  }
  const { code, message } = failure;
  return typeof message === 'string' && message !== ''
    ? new KeyringError(code, message.slice(0, MAX_MESSAGE_LENGTH))
    : deviceError(code);
}

function isBridgeCode(code: unknown): code is BridgeErrorCode {
  return Object.keys(MESSAGES).some((known) => known === code);
}
