import { invalidParams, quote } from '../errors.js';
import type { SnapError } from '../errors.js';

export function leavesPackage(path: string): SnapError {
  return invalidParams(
    `The path ${quote(path)} does not name a file inside the snap's package. Use a relative path, such as dist/bundle.js.`,
  );
}

/** A path in its one spelling, if it stays in the package on any disk or server. */
export function packagePath(path: string): string {
  const parts = path.split('/').filter((part) => part !== '.');
  if (
    parts.length === 0 ||
    parts.some((part) => /^[. ]*$|[\\:\p{C}]/u.test(part))
  ) {
    throw leavesPackage(path);
  }
  return parts.join('/');
}
