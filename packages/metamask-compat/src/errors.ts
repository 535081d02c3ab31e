import type { KeyringErrorCode } from '@keyward/keyring-api';
import {
  isKeyringError,
  isRecord,
  releaseStackFrames,
} from '@keyward/keyring-api/internal';

import { KeyringControllerErrorMessage as Message } from './error-messages.js';

const NAME = 'KeyringControllerError';

export type KeyringControllerErrorOptions = {
  cause?: Error;
  code?: string;
  context?: Record<string, unknown>;
};

type Summary = Pick<Error, 'name' | 'message' | 'stack'>;

/** A failure that MetaMask's controller has too, in its words. */
export class KeyringControllerError extends Error {
  override readonly name: string = NAME;

  override readonly cause?: Error;

  /** The older name of `cause`. */
  readonly originalError?: Error;

  readonly code?: string;

  readonly context?: Record<string, unknown>;

  constructor(
    message: string,
    options: KeyringControllerErrorOptions | Error = {},
  ) {
    super(message);
    const details = 'message' in options ? { cause: options } : options;
    const { cause, code, context }: KeyringControllerErrorOptions = details;
    this.cause = cause;
    this.originalError = cause;
    this.code = code;
    this.context = context;
    releaseStackFrames(this);
  }

  toJSON(): Record<string, unknown> {
    const { code, context, cause } = this;
    return { ...summary(this), code, context, cause: cause && summary(cause) };
  }

  override toString(): string {
    return [
      `${this.name}: ${this.message}`,
      this.code ? ` [${this.code}]` : '',
      this.cause ? `\n  Caused by: ${String(this.cause)}` : '',
    ].join('');
  }
}

export function isKeyringControllerError(
  error: unknown,
): error is KeyringControllerError {
  return isRecord(error) && error.name === NAME;
}

export function isKeyringNotFoundError(
  error: unknown,
): error is KeyringControllerError {
  return (
    isKeyringControllerError(error) && error.message === Message.KeyringNotFound
  );
}

export function fail(message: string): never {
  throw new KeyringControllerError(message);
}

export type Wording = Partial<Record<KeyringErrorCode, string>>;

const WORDING: Wording = {
  locked: Message.ControllerLocked,
  duplicate: Message.DuplicatedAccount,
  'vault-missing': Message.VaultError,
  // From browser-passworder, whose error MetaMask lets through.
  'wrong-password': 'Incorrect password',
};

/** Rewords the failures that MetaMask has words for, and keeps ours as `cause`. */
export async function reworded<Result>(
  work: () => Result | Promise<Result>,
  wording = WORDING,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    const message = isKeyringError(error) && wording[error.code];
    throw message ? new KeyringControllerError(message, error) : error;
  }
}

function summary({ name, message, stack }: Error): Summary {
  return { name, message, stack };
}
