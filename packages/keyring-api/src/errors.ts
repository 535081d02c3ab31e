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
 * The error for every failure in Keyward. Branch on its `code`. The message names
 * the cause and the remedy, and neither it nor `cause` may hold a secret.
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

/**
 * Recognises the error by its name and not its class, because an app may load
 * both `keyward` and an `@keyward/*` package, each with its own copy of the
 * class.
 */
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

/**
 * Returns a `KeyringError` unchanged, and wraps anything else as the `cause` of a
 * new one.
 */
export function toKeyringError(
  error: unknown,
  code: KeyringErrorCode,
  message: string,
): KeyringError {
  return isKeyringError(error)
    ? error
    : new KeyringError(code, message, { cause: error });
}

/**
 * Works like `toKeyringError`, but drops the original error. Use it around code
 * that was given a secret, since its errors may quote that secret.
 */
export function withoutCause(
  error: unknown,
  code: KeyringErrorCode,
  message: string,
): KeyringError {
  return isKeyringError(error) ? error : new KeyringError(code, message);
}
