import { invalidParams } from './errors.js';
import { isPluginId } from './plugins/id.js';

const NPM_ID = /^npm:((?:@[a-z0-9~-][\w.~-]*\/)?[a-z0-9~-][\w.~-]*)$/u;

const LOCAL_ID = /^local:[!-~]+$/u;

const MAX_LENGTH = 256;

export function packageNameOf(snapId: string): string | undefined {
  return NPM_ID.exec(snapId)?.[1];
}

/** An id is also the snap's origin, so it must never look like a site's. */
export function isSnapId(value: unknown): value is string {
  return (
    typeof value === 'string' &&
    value.length <= MAX_LENGTH &&
    (NPM_ID.test(value) || LOCAL_ID.test(value) || isPluginId(value))
  );
}

export function readSnapId(value: unknown): string {
  if (!isSnapId(value)) {
    throw invalidParams(
      '`snapId` must be npm:<package>, with no version, local:<URL or name>, or the URL of a plugin’s package.json.',
    );
  }
  return value;
}
