import type { KeyringRequest } from '@keyward/keyring-api';
import {
  invalidInput,
  isList,
  isRecord,
  readString,
  toKeyringError,
  unsupportedMethod,
} from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import { assertSigner, readAnyCaseAddress } from './address.js';
import { parseAuthorization } from './authorization.js';
import { parseDecryption } from './encryption.js';
import { assertRequestSize } from './limits.js';
import { parseHash, parseMessage } from './message.js';
import { PRIVATE_KEY_METHODS } from './methods.js';
import { RequestKind } from './parsed-request.js';
import type { ParsedRequest } from './parsed-request.js';
import { parseTransaction } from './transaction.js';
import { parseTypedDataV1 } from './typed-data-v1.js';
import { parseTypedData } from './typed-data.js';

/** Reads `method` and `params` once, so that the method checked is the one run. */
export function readRequest(request: unknown): KeyringRequest {
  if (!isRecord(request)) {
    throw invalidInput('`request` must be an object: { method, params }.');
  }
  const method = readString(request.method, 'request.method');
  return { method, params: request.params };
}

/** Checks a request for the account at `address`, and works out what is signed. */
export function parseRequest(request: unknown, address: string): ParsedRequest {
  try {
    const { method, params } = readRequest(request);
    if (!PRIVATE_KEY_METHODS.includes(method)) {
      throw unsupportedMethod(method);
    }
    if (!isList(params)) {
      throw invalidInput(`\`params\` of ${method} must be an array.`);
    }
    assertRequestSize(params);
    return parseParams(method, params, readAnyCaseAddress(address, 'address'));
  } catch (error) {
    throw toKeyringError(
      error,
      'invalid-input',
      '`params` could not be read. See `cause`, and pass plain data.',
    );
  }
}

function parseParams(
  method: string,
  params: unknown[],
  address: Hex,
): ParsedRequest {
  const besideSigner = (signerIndex: 0 | 1): unknown => {
    assertSigner(params[signerIndex], address, `params[${signerIndex}]`);
    return params[1 - signerIndex];
  };
  const withOptionalSigner = (): unknown =>
    params[1] === undefined || params[1] === null ? params[0] : besideSigner(1);

  switch (method) {
    case 'eth_signTransaction':
      return parseTransaction(withOptionalSigner(), address);
    case 'personal_sign':
      return parseMessage(besideSigner(1), address);
    case 'eth_signTypedData':
    case 'eth_signTypedData_v1':
      return parseTypedDataV1(besideSigner(1), address);
    case 'eth_signTypedData_v3':
      return parseTypedData(besideSigner(0), address, 'V3');
    case 'eth_signTypedData_v4':
      return parseTypedData(besideSigner(0), address, 'V4');
    case 'eth_sign':
      return parseHash(besideSigner(0), address);
    case 'eth_signEip7702Authorization':
      return parseAuthorization(withOptionalSigner(), address);
    case 'eth_getEncryptionPublicKey':
      assertSigner(params[0], address, 'params[0]');
      return { kind: RequestKind.EncryptionPublicKey, address };
    case 'eth_decrypt':
      return parseDecryption(besideSigner(1), address);
    default:
      throw unsupportedMethod(method);
  }
}
