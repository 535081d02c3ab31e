import { invalidInput } from '@keyward/keyring-api/internal';

/** The URL of one of the extension's own files, from its path below the root. */
export function ownUrl(path: unknown, field: string): string {
  if (typeof path !== 'string' || !/^\/?[\w-][\w./-]*$/u.test(path)) {
    throw invalidInput(
      `\`${field}\` must be the path of a file in the extension, from its root.`,
    );
  }
  return new URL(path, `${location.origin}/`).href;
}
