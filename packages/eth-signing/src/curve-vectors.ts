import type { Signature } from './curve.js';

/** The keys and the digest are hex without `0x`. */
export type CurveVector = {
  privateKey: string;
  publicKey: string;
  digest: string;
  signature: Signature;
};

/**
 * Known answers, computed with ethers 6. The keys are public and hold nothing.
 *
 * The two signatures have different recovery bits, and only the first needs its
 * `s` lowered. Each of the private key, x, y, the digest, `r` and `s` starts with
 * a zero byte in one of them, which an engine that forgets to pad gets wrong.
 */
export const CURVE_VECTORS: readonly CurveVector[] = [
  {
    privateKey:
      '00df2ef5a3107ffa8e978381173dc4a0bda5c593f6ed45b01660599bcdbfadaa',
    publicKey:
      '0400cea1860dc6087d087173cd66cb0d8154026ae6fe906e244143ccbb9a7b83178b307b6d65a880ce313cd65aa8c804de1f3ba6c2aa423acc9f5b1711d95165c7',
    digest: 'c67133b95829bda6ca4c1dcde583fc5187114157e928cd7c3d4d6c5e2549c8ae',
    signature: {
      r: 0x00bde4567a18a1fbd0d46bf7c187be26762956fb34ad89044eb4797d6d3afafbn,
      s: 0x2df82114f4c7b1ee541984a1c80319341cb359f3d8abc9723d202e6258d6235an,
      yParity: 0,
    },
  },
  {
    privateKey:
      'b6be6f640029c764a3f929a49affbf4432145144dd77af22d37929e1d9e1b751',
    publicKey:
      '04af6b2a59dcde102a8f3b80e613e69185ddda1a3d283790ebb900e9767e843a63001ab024fc5df42189618fda562738cb880e67f2f11a466997d559b9fe4cf808',
    digest: '000b0232417e79b69645257431a8ac67f7674d558bdff2e00d0e3e3165f88c6e',
    signature: {
      r: 0x685f5ec828e024761c0bf366a250f66b4205273b027e06b6ce1606e54c5ce5een,
      s: 0x008b562b26feadcea79457e28b82c01551435c4dbd4259c50af744eb96ca5caen,
      yParity: 1,
    },
  },
];
