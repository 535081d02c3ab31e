import { releaseStackFrames } from './traces.js';

export type KeyringErrorCode =
  | 'locked'
  | 'wrong-password'
  | 'vault-missing'
  | 'vault-exists'
  | 'vault-damaged'
  | 'vault-too-new'
  | 'vault-conflict'
  | 'store-failed'
  | 'unknown-account'
  | 'unknown-keyring'
  | 'duplicate'
  | 'unsupported-method'
  | 'invalid-input'
  | 'limit-exceeded'
  | 'aborted'
  | 'user-rejected'
  | 'device-locked'
  | 'device-unavailable'
  | 'device-busy'
  | 'device-setup-required'
  | 'device-failed'
  | 'wrong-device';

/**
 * Every failure in Keyward. Branch on `code`. The message names the cause and
 * the remedy; neither it nor `cause` may hold a secret.
 */
export class KeyringError extends Error {
  override readonly name = 'KeyringError';

  readonly code: KeyringErrorCode;

  constructor(
    code: KeyringErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
    this.code = code;
    releaseStackFrames(this);
  }
}

/** By name, not class: an app may load `keyward` beside an `@keyward/*` package. */
export function isKeyringError(error: unknown): error is KeyringError {
  return (
    typeof error === 'object' &&
    error !== null &&
    'name' in error &&
    error.name === 'KeyringError' &&
    'code' in error
  );
}

export function invalidInput(message: string): KeyringError {
  return new KeyringError('invalid-input', message);
}

/** Passes a `KeyringError` through, and wraps anything else as its `cause`. */
export function toKeyringError(
  error: unknown,
  code: KeyringErrorCode,
  message: string,
): KeyringError {
  return isKeyringError(error)
    ? error
    : new KeyringError(code, message, { cause: error });
}

/** As `toKeyringError`, for code that was handed secrets: its errors may quote them. */
export function withoutCause(
  error: unknown,
  code: KeyringErrorCode,
  message: string,
): KeyringError {
  return isKeyringError(error) ? error : new KeyringError(code, message);
}
