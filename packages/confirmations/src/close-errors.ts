import { KeyringError } from '@keyward/keyring-api';
import type { KeyringErrorCode } from '@keyward/keyring-api';

const ERRORS = {
  cancelled: ['user-rejected', 'The user rejected the request.'],
  aborted: [
    'aborted',
    'The confirmation was withdrawn through its signal. Ask again if it is still wanted.',
  ],
  expired: [
    'aborted',
    'The user did not answer in 15 minutes. Ask again if it is still wanted.',
  ],
  locked: [
    'locked',
    'The wallet was locked before the user answered. Ask again.',
  ],
  destroyed: ['aborted', 'The wallet was destroyed. Make a new one.'],
} satisfies Record<string, [KeyringErrorCode, string]>;

/** What a request is rejected with when its confirmation closes for `reason`. */
export function closeError(reason: keyof typeof ERRORS): KeyringError {
  const [code, message] = ERRORS[reason];
  return new KeyringError(code, message);
}

export function showError(cause: unknown): KeyringError {
  return new KeyringError(
    'invalid-input',
    '`onConfirmation` failed, so the user could not be asked. See `cause`.',
    { cause },
  );
}
