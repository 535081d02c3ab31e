import {
  invalidInput,
  isJsonObject,
  isRecord,
  tryParseJson,
} from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { RpcError } from './errors.js';

export type RpcRequest = {
  method: string;
  params?: readonly unknown[] | Record<string, unknown>;
};

/** Makes one call to a chain's node, and resolves to its result. */
export type RpcCall = (method: string, ...params: Json[]) => Promise<unknown>;

export type Answer = { result: Json } | { error: RpcError };

/** Checks and copies a request, so that every attempt sends the same. */
export function readRequest(request: unknown): RpcRequest {
  if (
    !isRecord(request) ||
    typeof request.method !== 'string' ||
    !request.method
  ) {
    throw invalidInput(
      'The request must be { method, params? }, with `method` as text.',
    );
  }
  const { method, params = [] } = request;
  let copy: Json | undefined;
  try {
    copy = tryParseJson(JSON.stringify(params));
  } catch {
    copy = undefined;
  }
  if (typeof copy !== 'object' || copy === null) {
    throw invalidInput(
      '`params` must be an array or an object of JSON values. Write a bigint as hex text.',
    );
  }
  return { method, params: copy };
}

/** Undefined unless `body` answers the request `id`. An error may have lost its id. */
export function readAnswer(
  body: Json | undefined,
  id: number,
  redact: (text: string) => string,
): Answer | undefined {
  if (!isJsonObject(body)) {
    return undefined;
  }
  const { result, error = null } = body;
  const isOurs = body.id === id || body.id === String(id);
  if (error === null) {
    return isOurs && result !== undefined ? { result } : undefined;
  }
  const rpcError = readError(body, redact);
  return rpcError && (isOurs || (body.id ?? null) === null)
    ? { error: rpcError }
    : undefined;
}

/** The error in a response, whichever request it answers. */
export function readError(
  body: Json | undefined,
  redact: (text: string) => string,
): RpcError | undefined {
  if (!isJsonObject(body) || !isJsonObject(body.error)) {
    return undefined;
  }
  const { code, message, data } = body.error;
  if (
    typeof code !== 'number' ||
    !Number.isInteger(code) ||
    typeof message !== 'string'
  ) {
    return undefined;
  }
  return new RpcError({
    code,
    message: redact(message),
    data: data === undefined ? data : redactData(data, redact),
  });
}

// Hex is revert data, which must stay as it is.
function redactData(
  data: Json,
  redact: (text: string) => string,
): Json | undefined {
  return tryParseJson(
    JSON.stringify(data, (_key, value: unknown) =>
      typeof value === 'string' && !/^0x[0-9a-f]*$/iu.test(value)
        ? redact(value)
        : value,
    ),
  );
}

export function unwrap(answer: Answer): Json {
  if ('error' in answer) {
    throw answer.error;
  }
  return answer.result;
}
