import { invalidInput, isRecord } from '@keyward/keyring-api/internal';

import { QrScanRequestType } from './bridge.js';
import type { QrScanRequest } from './bridge.js';
import { readPairing } from './pairing-code.js';
import { readSignature } from './signature.js';
import { readUr, serializeUr } from './ur.js';
import type { SerializedUR, UrInput } from './ur.js';

/**
 * Throws what the keyring would, if `ur` is no answer to `scan`. Call it before
 * closing the camera, so that the user can scan again for the same request.
 */
export function checkScan(scan: QrScanRequest, ur: UrInput): SerializedUR {
  const requestId = requestIdOf(scan);
  const read = readUr(ur);
  if (requestId === undefined) {
    readPairing(read);
  } else {
    readSignature(read, requestId);
  }
  return serializeUr(read);
}

/** Checks a scan request. One for pairing has no id. */
export function requestIdOf(scan: unknown): string | undefined {
  const { type, request } = isRecord(scan) ? scan : {};
  if (type === QrScanRequestType.Pair) {
    return undefined;
  }
  const id = isRecord(request) ? request.requestId : undefined;
  if (type !== QrScanRequestType.Sign || typeof id !== 'string') {
    throw invalidInput(
      "`scan` must be { type: 'pair' }, or { type: 'sign', request: { requestId, payload } }.",
    );
  }
  return id;
}
