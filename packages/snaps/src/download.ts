import { invalidInput, isKeyringError } from '@keyward/keyring-api/internal';

import { overLimit, quote, unavailable } from './errors.js';
import { tooLarge } from './loaders/loader.js';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export type Bounds = {
  maxSize: number;
  timeout: number;
  signal?: AbortSignal;
  /** Hears the size of each part of the body as it arrives. */
  onData?: (size: number) => void;
};

export type Download = { response: Response; body: Uint8Array<ArrayBuffer> };

export function readFetch(value: unknown): Fetch {
  if (value === undefined) {
    return async (url, init) => fetch(url, init);
  }
  if (!isFetch(value)) {
    throw invalidInput('`fetch` must be a function, or be left out.');
  }
  return value;
}

function isFetch(value: unknown): value is Fetch {
  return typeof value === 'function';
}

/** An http(s) URL with no password in it, or undefined. */
export function webUrl(value: unknown): URL | undefined {
  try {
    const url = new URL(typeof value === 'string' ? value : '');
    const isWeb = url.protocol === 'https:' || url.protocol === 'http:';
    return isWeb && !url.username && !url.password ? url : undefined;
  } catch {
    return undefined;
  }
}

/** A whole response, within bounds that hold even if `fetch` ignores its signal. */
export async function download(
  fetch: Fetch,
  url: URL,
  init: RequestInit,
  { maxSize, timeout, signal, onData }: Bounds,
): Promise<Download> {
  const subject = `The answer of ${quote(url.origin)}`;
  const controller = new AbortController();
  let giveUp = (): void => undefined;
  const late = new Promise<never>((_resolve, reject) => {
    giveUp = (): void => {
      reject(
        overLimit(`${subject} took more than ${timeout} ms. Try again later.`),
      );
    };
  });
  const timer = setTimeout(giveUp, timeout);
  signal?.addEventListener('abort', giveUp);
  const work = async (): Promise<Download> => {
    const response = await fetch(url.href, {
      ...init,
      credentials: 'omit',
      signal: controller.signal,
    });
    const stream = response.body ?? (await response.blob()).stream();
    const body = await readStream(stream, maxSize, subject, onData);
    return { response, body };
  };
  try {
    return await Promise.race([late, work()]);
  } catch (error) {
    throw isKeyringError(error)
      ? error
      : unavailable(
          `The request to ${quote(url.origin)} failed. Check the connection, and try again.`,
        );
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
    controller.abort();
  }
}

export async function readStream(
  stream: ReadableStream<Uint8Array>,
  maxSize: number,
  subject: string,
  onData?: Bounds['onData'],
): Promise<Uint8Array<ArrayBuffer>> {
  const reader = stream.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    size += next.value.length;
    if (size > maxSize) {
      reader.cancel().catch(() => undefined);
      throw tooLarge(subject, maxSize);
    }
    onData?.(next.value.length);
    chunks.push(next.value);
  }
  const bytes = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}
