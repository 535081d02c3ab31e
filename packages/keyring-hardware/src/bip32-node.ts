// webpack 5.114's default minifier inverts the check that @scure/bip32 makes on
// a `versions` argument, so every call that passes one throws in a production
// bundle. The library passes one itself in `fromMasterSeed`, `fromExtendedKey`
// and `deriveChild`. This file offers those three without that argument.
import { hmac } from '@noble/hashes/hmac.js';
import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { createView, utf8ToBytes } from '@noble/hashes/utils.js';
import { createBase58check } from '@scure/base';
import { HDKey } from '@scure/bip32';

/** An `HDKey` that can derive children in a bundle minified by webpack. */
export class Bip32Node extends HDKey {
  override deriveChild(index: number): HDKey {
    // The library hands the parent's `versions` to the child, if there are any.
    const { versions } = this;
    Object.assign(this, { versions: undefined });
    try {
      const child = super.deriveChild(index);
      Object.setPrototypeOf(child, Bip32Node.prototype);
      return Object.assign(child, { versions });
    } finally {
      Object.assign(this, { versions });
    }
  }
}

/** Returns the master node of a BIP-39 seed. */
export function masterNodeOf(seed: Uint8Array): Bip32Node {
  const digest = hmac(sha512, utf8ToBytes('Bitcoin seed'), seed);
  try {
    return new Bip32Node({
      privateKey: digest.slice(0, 32),
      chainCode: digest.slice(32),
    });
  } finally {
    digest.fill(0);
  }
}

/** Throws unless `xpub` is an extended public key. */
export function nodeOfXpub(xpub: string): Bip32Node {
  const bytes = createBase58check(sha256).decode(xpub);
  const view = createView(bytes);
  const node = new Bip32Node({
    depth: view.getUint8(4),
    parentFingerprint: view.getUint32(5),
    index: view.getUint32(9),
    chainCode: bytes.subarray(13, 45),
    publicKey: bytes.subarray(45),
  });
  // Encoding the node again checks the version and the length.
  if (node.publicExtendedKey !== xpub) {
    throw new Error('Expected an extended public key that starts with "xpub".');
  }
  return node;
}
