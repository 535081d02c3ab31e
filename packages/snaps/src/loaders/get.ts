import { download, readFetch } from '../download.js';
import { readDuration } from '../duration.js';
import { unavailable } from '../errors.js';
import { MAX_FILE_SIZE, notFound } from './loader.js';

export type Get = (
  url: URL,
  subject: string,
  init: RequestInit,
) => Promise<Uint8Array<ArrayBuffer>>;

/** A bounded GET, from a loader's `fetch` and `timeout` options. */
export function getter(options: { fetch?: unknown; timeout?: unknown }): Get {
  const fetch = readFetch(options.fetch);
  const timeout = readDuration(options.timeout, 'timeout', 30_000);
  return async (url, subject, init) => {
    const { response, body } = await download(fetch, url, init, {
      maxSize: MAX_FILE_SIZE,
      timeout,
    });
    if (response.status === 404) {
      throw notFound(subject);
    }
    if (!response.ok) {
      throw unavailable(
        `${subject} could not be fetched: the server answered ${response.status}. Try again later.`,
      );
    }
    return body;
  };
}
