import { keccak_256 } from '@noble/hashes/sha3.js';

/** The first half of the stretched password encrypts; the second goes in here. */
export function macOf(derived: Uint8Array, ciphertext: Uint8Array): Uint8Array {
  return keccak_256
    .create()
    .update(derived.subarray(16, 32))
    .update(ciphertext)
    .digest();
}
