import { invalidInput, isBytes } from '@keyward/keyring-api/internal';
import { bytesToHex } from '@noble/hashes/utils.js';

import { ETHSignature } from './registry.js';
import { damaged, decodeCbor } from './ur.js';
import type { Ur } from './ur.js';

export type ScannedSignature = { r: Uint8Array; s: Uint8Array };

/**
 * Reads the answer to the request of this id. What follows `r` and `s` is `v`,
 * in as many bytes as the chain id needs; recovery makes it needless.
 */
export function readSignature(ur: Ur, requestId: string): ScannedSignature {
  if (ur.type !== 'eth-signature') {
    throw invalidInput(
      `This QR code is of the type \`${ur.type}\`, not a signature. Approve the request on the device, then scan the code that it shows.`,
    );
  }
  const answer = decodeCbor(ur.cbor, (buffer) => ETHSignature.fromCBOR(buffer));
  const id: unknown = answer.getRequestId();
  const signature: unknown = answer.getSignature();
  // A `v` of zero takes no byte at all where a device trims leading zeroes.
  if (!isBytes(signature) || signature.length < 64) {
    throw damaged();
  }
  if (!isBytes(id)) {
    throw invalidInput(
      'This signature does not say which request it answers. Scan the request with the device again; if that does not help, update its firmware.',
    );
  }
  if (bytesToHex(id) !== requestId.replaceAll('-', '').toLowerCase()) {
    throw invalidInput(
      'This signature answers an earlier request, or another one. Scan the current request with the device, approve it, then scan the new code that it shows.',
    );
  }
  return { r: signature.subarray(0, 32), s: signature.subarray(32, 64) };
}
