import { isJsonObject, tryParseJson } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { invalidResponse, TransportError } from './errors.js';
import type { Answer, RpcRequest } from './json-rpc.js';
import { readAnswer, unwrap } from './json-rpc.js';
import type { Attempt, Policy, RequestOptions, RunOptions } from './policy.js';
import { isBusyStatus } from './policy.js';
import { redactor } from './rpc-url.js';

/** As much of `fetch` as the services use. */
export type Fetch = (
  url: string,
  init: {
    method: string;
    headers: Record<string, string>;
    body: string;
    signal: AbortSignal;
  },
) => Promise<{
  status: number;
  headers: { get(name: string): string | null };
  text(): Promise<string>;
}>;

type Reply = { status: number; body: Json | undefined };

/** JSON-RPC over HTTP to one URL, under the policy. */
export class Endpoint {
  readonly #url: string;

  readonly #fetch: Fetch;

  readonly #policy: Policy;

  readonly #redact: (text: string) => string;

  #lastId = 0;

  constructor(url: string, fetch: Fetch, policy: Policy) {
    this.#url = url;
    this.#fetch = fetch;
    this.#policy = policy;
    this.#redact = redactor(url);
  }

  /** The result of a call that changes nothing. */
  async read(request: RpcRequest, options: RequestOptions): Promise<Json> {
    return unwrap(await this.send(request, { ...options, isRepeatable: true }));
  }

  async send(
    request: RpcRequest,
    options: RunOptions,
  ): Promise<Answer & { isRepeat: boolean }> {
    const call = this.#number(request);
    return this.#policy.run(async (attempt) => {
      const { status, body } = await this.#post(call, attempt);
      const answer = readAnswer(body, call.id, this.#redact);
      // Some nodes give a JSON-RPC error, even a revert, with status 400 or 500.
      if (!answer || (status >= 300 && 'result' in answer)) {
        throw unusable(status);
      }
      return { ...answer, isRepeat: attempt.isRepeat };
    }, options);
  }

  /** The results in order, or undefined if the node will not answer such a batch whole. */
  async readBatch(
    requests: RpcRequest[],
    signal?: AbortSignal,
  ): Promise<Json[] | undefined> {
    const calls = requests.map((request) => this.#number(request));
    const { body, status } = await this.#policy.run(
      async (attempt) => {
        const reply = await this.#post(calls, attempt);
        if (reply.status >= 500 && reply.body === undefined) {
          throw unusable(reply.status);
        }
        return reply;
      },
      { signal, isRepeatable: true },
    );
    if (status >= 300 || !Array.isArray(body) || body.length !== calls.length) {
      return undefined;
    }
    const byId = new Map(
      body.filter(isJsonObject).map((item) => [Number(item.id), item]),
    );
    const answers = calls.flatMap(
      ({ id }) => readAnswer(byId.get(id), id, this.#redact) ?? [],
    );
    return answers.length === calls.length ? answers.map(unwrap) : undefined;
  }

  #number({
    method,
    params = [],
  }: RpcRequest): RpcRequest & { jsonrpc: string; id: number } {
    this.#lastId += 1;
    return { jsonrpc: '2.0', id: this.#lastId, method, params };
  }

  async #post(payload: unknown, { signal, holdOff }: Attempt): Promise<Reply> {
    // A browser's `fetch` throws if it is called as a method.
    const fetch = this.#fetch;
    let reply: Reply;
    try {
      const response = await fetch(this.#url, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(payload),
        signal,
      });
      const { status } = response;
      holdOff(retryAfter(response.headers.get('retry-after')));
      reply = {
        status,
        body: isBusyStatus(status)
          ? undefined
          : tryParseJson(await response.text()),
      };
    } catch {
      throw new TransportError(
        'network',
        'The node could not be reached, or the connection broke. Check the network and `rpcUrl`, then try again.',
      );
    }
    if (isBusyStatus(reply.status)) {
      throw unusable(reply.status);
    }
    return reply;
  }
}

/** `Retry-After`, which is seconds or a date, in milliseconds. */
function retryAfter(header: string | null): number {
  const text = header?.trim() ?? '';
  const wait = /^\d+(?:\.\d+)?$/u.test(text)
    ? Number(text) * 1000
    : Date.parse(text) - Date.now();
  return wait > 0 ? wait : 0;
}

function unusable(status: number): TransportError {
  if (status < 300) {
    return invalidResponse('is not a JSON-RPC response to the request');
  }
  const remedy =
    status >= 500 || isBusyStatus(status)
      ? 'Try again later, or use another node.'
      : 'Check `rpcUrl` and its API key.';
  return new TransportError(
    'http-status',
    `The node answered with HTTP status ${status}. ${remedy}`,
    { status, mayHaveArrived: status < 400 || status >= 500 },
  );
}
