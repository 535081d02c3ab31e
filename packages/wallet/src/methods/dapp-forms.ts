// Keyrings take one form of each request. These are the others that dapps
// send, because MetaMask takes them. The result is what the user sees.
import type { Alert } from '@keyward/confirmations';
import { decodeUtf8, parseRequest } from '@keyward/eth-signing/internal';
import type { ParsedRequest } from '@keyward/eth-signing/internal';
import { isEthereumAddress } from '@keyward/keyring-api/internal';
import { hexToBytes } from '@noble/hashes/utils.js';

import { readDappTypedData } from './dapp-typed-data.js';

type Request = { method: string; params: unknown[] };

/** Fewer digits, such as a code of `313233`, read as text too often by chance. */
const MIN_HEX_TEXT_BYTES = 8;

/** Private use, and every control character but tabs and line breaks. */
const UNREADABLE = /(?![\t\n\r])[\p{Cc}\p{Co}]/u;

/** Puts the signer where keyrings expect it. It parses nothing, as no permission has been checked yet. */
export function usualOrder(method: string, params: unknown[]): Request {
  const [first, second] = params;
  const isSignerFirst =
    isEthereumAddress(first) &&
    second !== undefined &&
    !isEthereumAddress(second);
  if (method === 'personal_sign' && isSignerFirst) {
    return { method, params: [second, first] };
  }
  // With the signer first, it is the method as EIP-712 defines it.
  if (method === 'eth_signTypedData' && isSignerFirst) {
    return { method: 'eth_signTypedData_v4', params: [first, second] };
  }
  return { method, params: [first, second] };
}

/**
 * Parses a request whose params are in the usual order, once its signer and its
 * size have been checked. The alerts tell how the result differs from what the dapp wrote.
 */
export function parseDappRequest(
  { method, params }: Request,
  account: string,
): { parsed: ParsedRequest; alerts: Alert[] } {
  const [first, second] = params;
  switch (method) {
    case 'eth_signTypedData':
    case 'eth_signTypedData_v1':
      return readDappTypedData(first, account, 'V1');
    case 'eth_signTypedData_v3':
      return readDappTypedData(second, account, 'V3');
    case 'eth_signTypedData_v4':
      return readDappTypedData(second, account, 'V4');
    case 'personal_sign': {
      const request = { method, params: [usualMessage(first), second] };
      return { parsed: parseRequest(request, account), alerts: [] };
    }
    default:
      return { parsed: parseRequest({ method, params }, account), alerts: [] };
  }
}

/**
 * MetaMask takes all hex digits for bytes, with or without `0x`. Here they must
 * spell readable text, so that a nonce or a hash is signed as it is written.
 */
function usualMessage(message: unknown): unknown {
  if (typeof message !== 'string') {
    return message;
  }
  const digits = message.startsWith('0X') ? message.slice(2) : message;
  if (
    digits.length < 2 * MIN_HEX_TEXT_BYTES ||
    digits.length % 2 !== 0 ||
    /[^\da-fA-F]/u.test(digits)
  ) {
    return message;
  }
  const text = decodeUtf8(hexToBytes(digits));
  return text === undefined || UNREADABLE.test(text) ? message : `0x${digits}`;
}
