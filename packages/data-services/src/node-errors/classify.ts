import { isRecord } from '@keyward/keyring-api/internal';

import { TransportError } from '../errors.js';
import { NodeErrorKind } from './kind.js';
import { CODES, WORDINGS } from './wordings.js';

const EXECUTION_ERROR_CODE = 3;

/**
 * Says what an `RpcError`, a JSON-RPC error object or a `TransportError` means.
 * This is the only place that reads a node's wording.
 */
export function classifyNodeError(error: unknown): NodeErrorKind {
  if (error instanceof TransportError) {
    return error.status === 429
      ? NodeErrorKind.RateLimited
      : NodeErrorKind.Unknown;
  }
  const { code, message, data } = isRecord(error) ? error : {};
  if (typeof code !== 'number' || typeof message !== 'string') {
    return NodeErrorKind.Unknown;
  }
  // This comes first, since a contract can revert with any words, such as "already known".
  if (
    code === EXECUTION_ERROR_CODE ||
    /revert/iu.test(message) ||
    isRevertData(data)
  ) {
    return NodeErrorKind.Reverted;
  }
  const words = ` ${toWords(message)}`;
  const [kind] =
    WORDINGS.find(([, phrases]) =>
      phrases.some((phrase) => words.includes(` ${phrase}`)),
    ) ?? [];
  return kind ?? CODES[code] ?? NodeErrorKind.Unknown;
}

export function isRateLimited(error: unknown): boolean {
  return classifyNodeError(error) === NodeErrorKind.RateLimited;
}

/** Revert data is a selector and whole words, or text that Nethermind starts with "revert". */
function isRevertData(data: unknown): boolean {
  return (
    typeof data === 'string' &&
    (/^revert/iu.test(data) ||
      (data.startsWith('0x') && data.length % 64 === 10))
  );
}

/** Turns "FEE_TOO_LOW", "FeeTooLow" and "Fee too low." alike into "fee too low". */
function toWords(message: string): string {
  return message
    .replace(/([a-z\d])([A-Z])/gu, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z\d]+/gu, ' ');
}
