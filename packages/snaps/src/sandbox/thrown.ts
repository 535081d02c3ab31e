import type { WireError } from './protocol.js';

const INTERNAL_ERROR = -32603;

/** What the snaps SDK's `toJSON` gives, around the real error in `data.cause`. */
const WRAPPER = -31002;

export function field(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null
    ? Reflect.get(value, key)
    : undefined;
}

/** Anything that a snap throws, as a JSON-RPC error. The host checks it again. */
export function describeThrown(
  thrown: unknown,
): Omit<WireError, 'data'> & { data?: unknown } {
  try {
    const error =
      field(thrown, 'code') === WRAPPER
        ? field(field(thrown, 'data'), 'cause')
        : thrown;
    const code = field(error, 'code');
    const message = field(error, 'message') ?? error;
    return {
      code: Number.isSafeInteger(code) ? Number(code) : INTERNAL_ERROR,
      message:
        typeof message === 'string' && message !== ''
          ? message.slice(0, 10_000)
          : 'The snap failed without a message.',
      data: field(error, 'data'),
    };
  } catch {
    return { code: INTERNAL_ERROR, message: 'The snap threw a broken error.' };
  }
}
