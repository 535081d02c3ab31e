import type { Ask, FetchRequest, FetchResponse } from './protocol.js';

const WITHOUT_BODY = [204, 205, 304];

/** A `fetch` that the host carries out, so the sandbox itself needs no network. */
export function network(ask: Ask): Record<string, unknown> {
  const fetch = async (
    input: RequestInfo,
    init?: RequestInit,
  ): Promise<Response> => {
    const request = new Request(input, init);
    const body = new Uint8Array(await request.arrayBuffer());
    request.signal.throwIfAborted();
    const payload: FetchRequest = {
      url: request.url,
      method: request.method,
      headers: [...request.headers],
      body: body.length > 0 ? toBase64(body) : undefined,
    };
    const answer = await new Promise((resolve, reject) => {
      // Naming `request` keeps it alive, without which its signal stops following.
      request.signal.addEventListener('abort', () => {
        const reason: unknown = request.signal.reason;
        reject(reason);
      });
      ask('fetch', payload).then(resolve, (error: Error) => {
        reject(new TypeError(error.message));
      });
    });
    if (!isResponse(answer)) {
      throw new TypeError('The request failed.');
    }
    const response = new Response(
      WITHOUT_BODY.includes(answer.status) ? null : fromBase64(answer.body),
      answer,
    );
    return Object.defineProperty(response, 'url', { value: answer.url });
  };
  return harden({ fetch, Headers, Request, Response });
}

function isResponse(value: unknown): value is FetchResponse {
  return typeof value === 'object' && value !== null && 'status' in value;
}

function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(text);
}

function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}
