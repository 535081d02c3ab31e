import { overLimit, RPC, SnapError } from '../errors.js';

/** Finds a snap's package. The host verifies all that it reads from there. */
export type SnapLoader = (
  snapId: string,
  versionRange: string,
) => Promise<SnapFiles>;

export type SnapFiles = {
  /** `path` is relative to the package, with no `..` in it. */
  readFile(path: string): Promise<Uint8Array>;
};

export const MAX_FILE_SIZE = 32 * 2 ** 20;

export function notFound(subject: string): SnapError {
  return new SnapError(
    'invalid-input',
    RPC.notFound,
    `${subject} was not found. Check the snap's id and version.`,
  );
}

export function tooLarge(subject: string, limit: number): SnapError {
  return overLimit(
    `${subject} is larger than ${limit / 2 ** 20} MiB, which is the limit. Use a smaller one.`,
  );
}
