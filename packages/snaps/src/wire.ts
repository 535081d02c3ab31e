// The host's side of the sandbox's protocol. It trusts nothing that it reads.
import { isKeyringError } from '@keyward/keyring-api/internal';
import { ProviderError } from '@keyward/wallet';
import {
  integer,
  is,
  literal,
  optional,
  string,
  type,
  union,
} from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';

import { RPC, SnapError } from './errors.js';
import { json } from './parse.js';
import type { WireError } from './sandbox/protocol.js';

const wireError = type({
  code: integer(),
  message: string(),
  data: optional(json),
});

const sandboxMessage = union([
  type({
    type: literal('request'),
    id: integer(),
    channel: string(),
    payload: optional(json),
  }),
  type({
    type: literal('reply'),
    id: integer(),
    result: optional(json),
    error: optional(wireError),
  }),
  type({ type: literal('pong') }),
  type({ type: literal('log'), level: string(), text: string() }),
  type({ type: literal('crash'), text: string() }),
]);

export type Received = Infer<typeof sandboxMessage>;

export function readMessage(text: string): Received | undefined {
  try {
    const message: unknown = JSON.parse(text);
    return is(message, sandboxMessage) ? message : undefined;
  } catch {
    return undefined;
  }
}

/** What a snap threw, for its caller. */
export function fromWire({ code, message, data }: WireError): SnapError {
  const kind = code === RPC.rejected ? 'user-rejected' : 'device-failed';
  return new SnapError(kind, code, message, data);
}

/** What a snap or a site may know of an error. */
export function toWire(error: unknown): WireError {
  if (error instanceof SnapError) {
    return { code: error.rpcCode, message: error.message, data: error.data };
  }
  if (isKeyringError(error)) {
    const codes: Record<string, number> = {
      'invalid-input': RPC.params,
      'limit-exceeded': RPC.limit,
      'user-rejected': RPC.rejected,
      aborted: RPC.rejected,
      locked: RPC.unauthorized,
    };
    return { code: codes[error.code] ?? RPC.internal, message: error.message };
  }
  if (error instanceof ProviderError) {
    return { code: error.code, message: error.message, data: error.data };
  }
  return { code: RPC.internal, message: 'The wallet failed. Try again.' };
}
