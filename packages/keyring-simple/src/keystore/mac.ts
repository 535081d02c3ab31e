import { keccak_256 } from '@noble/hashes/sha3.js';

/**
 * Computes a keystore's MAC from the second half of the derived key. The first
 * half is the AES key.
 */
export function macOf(derived: Uint8Array, ciphertext: Uint8Array): Uint8Array {
  return keccak_256
    .create()
    .update(derived.subarray(16, 32))
    .update(ciphertext)
    .digest();
}
