import type { Secp256k1 } from '@keyward/eth-signing';
import { nobleSecp256k1 } from '@keyward/eth-signing/internal';
import { secp256k1 } from '@noble/curves/secp256k1.js';

/**
 * The default engine builds a table when it computes its first public key, which
 * blocks the event loop for over 50 ms. This function gives it a copy of the base
 * point with a smaller table, at a third of that cost. Any other engine is
 * returned unchanged.
 */
export function withQuickStart(engine: Secp256k1): Secp256k1 {
  if (engine !== nobleSecp256k1) {
    return engine;
  }
  const { Point } = secp256k1;
  const base = Point.fromAffine(Point.BASE.toAffine()).precompute(4);
  return {
    ...engine,
    getPublicKey: (privateKey) =>
      base.multiply(Point.Fn.fromBytes(privateKey)).toBytes(false),
  };
}
