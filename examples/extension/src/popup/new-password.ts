import { labelled, passwordBox } from './widgets.js';

const MIN_LENGTH = 8;

/** A new password, typed twice. `read` throws if it will not do. */
export function newPassword(autofocus = false): {
  rows: HTMLElement[];
  read: () => string;
} {
  const [first, second] = [passwordBox(autofocus), passwordBox()];
  return {
    rows: [labelled('New password', first), labelled('Repeat it', second)],
    read: (): string => {
      if (first.value.length < MIN_LENGTH) {
        throw new Error(
          `Type a new password of ${MIN_LENGTH} characters or more.`,
        );
      }
      if (first.value !== second.value) {
        throw new Error('The two passwords differ. Type them again.');
      }
      return first.value;
    },
  };
}
