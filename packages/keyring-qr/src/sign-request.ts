import { parseRequest, RequestKind } from '@keyward/eth-signing/internal';
import type {
  SigningRequest,
  TypedDataRequest,
} from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import { toUuid, unsupportedMethod } from '@keyward/keyring-api/internal';
import { cannotSign, exactNumber } from '@keyward/keyring-hardware/internal';
import { bytesToHex, randomBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import type { QrSignRequest } from './bridge.js';
import { DataType, EthSignRequest, toBuffer } from './registry.js';
import { MAX_SIGN_BYTES, serializeUr } from './ur.js';

const QR_DEVICE = 'QR device';

type Content = {
  data: Uint8Array;
  dataType: (typeof DataType)[keyof typeof DataType];
  chainId?: number;
  address?: string;
};

/** Builds an `eth-sign-request` with a fresh id. */
export function encodeSignRequest(
  request: SigningRequest,
  path: string,
  fingerprint: string,
): QrSignRequest {
  const { data, dataType, chainId, address } = signContent(request);
  const requestId = toUuid(randomBytes(16));
  const ur = EthSignRequest.constructETHRequest(
    toBuffer(data),
    dataType,
    path,
    fingerprint,
    requestId,
    chainId,
    address,
  ).toUR();
  return { requestId, payload: serializeUr(ur) };
}

/** What the device is to sign. Throws for what a QR request cannot carry. */
export function signContent(request: SigningRequest): Content {
  const content = contentOf(request);
  if (content.data.length > MAX_SIGN_BYTES) {
    throw new KeyringError(
      'limit-exceeded',
      `The request is over ${MAX_SIGN_BYTES / 1024} KiB, too much to show as QR codes. Make it smaller, or use another kind of account.`,
    );
  }
  return content;
}

/** The optional fields are those that MetaMask sends, which is what devices are tested with. */
function contentOf(request: SigningRequest): Content {
  const { address } = request;
  if (request.kind === RequestKind.Message) {
    return {
      data: request.message,
      dataType: DataType.personalMessage,
      address,
    };
  }
  if (request.kind === RequestKind.TypedData) {
    if (request.version === 'V3' && !isSameInVersion4(request)) {
      throw new KeyringError(
        'unsupported-method',
        'The typed data lacks a field of its type. Version 3 skips that field, but a QR device hashes as version 4 does. Give every field a value.',
      );
    }
    const data = utf8ToBytes(JSON.stringify(request.typedData));
    return { data, dataType: DataType.typedData, address };
  }
  if (request.kind !== RequestKind.Transaction) {
    throw unsupportedMethod(undefined);
  }
  const { type, chainId } = request.transaction;
  if (type > 2) {
    throw cannotSign(
      QR_DEVICE,
      `a transaction of type ${type}`,
      'Use type 0, 1 or 2, or another account.',
    );
  }
  return {
    data: request.unsigned,
    dataType: type === 0 ? DataType.transaction : DataType.typedTransaction,
    chainId: exactNumber(QR_DEVICE, chainId, 'chainId'),
  };
}

function isSameInVersion4({
  address,
  typedData,
  digest,
}: TypedDataRequest): boolean {
  try {
    const method = 'eth_signTypedData_v4';
    const other = parseRequest(
      { method, params: [address, typedData] },
      address,
    );
    return 'digest' in other && bytesToHex(other.digest) === bytesToHex(digest);
  } catch {
    return false;
  }
}
