import { HARDENED, parseStep, spellPath } from '@keyward/keyring-api/internal';
import { array, enums, integer, size, string } from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concatBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import { invalidParams } from '../errors.js';

/** The roots of SIP-6, for `snap_getEntropy` and for encrypting snaps' state. */
export const ENTROPY_ROOT = HARDENED + 1_399_742_832;
export const STATE_ROOT = HARDENED + 572_232_532;

/** Every standard layout of Ethereum accounts is under this, on hardware too. */
const ETHEREUM = [HARDENED + 44, HARDENED + 60];

export const curve = enums(['secp256k1', 'ed25519', 'ed25519Bip32']);

export const segments = size(array(string()), 3, 33);

export const coinType = size(integer(), 0, HARDENED - 1);

/** Paths are compared as numbers, so that no spelling gets past a check. */
export type KeyPath = { steps: number[]; curve: Infer<typeof curve> };

/** A path of the wallet's own. Each step is a number, or a test for an account's index. */
export type Layout = readonly (number | ((step: number) => boolean))[];

/** Reads a snap's path, and refuses those that are reserved in every wallet. */
export function readPath(given: {
  path: string[];
  curve: KeyPath['curve'];
}): KeyPath {
  const [root, ...rest] = given.path;
  const steps = rest.map(parseStep);
  if (root !== 'm' || steps.some(Number.isNaN)) {
    throw invalidParams(
      `\`path\` must be "m" and then numbers below 2^31, such as ["m", "44'", "0'"].`,
    );
  }
  if (given.curve === 'ed25519' && steps.some((step) => step < HARDENED)) {
    throw invalidParams("On ed25519, every step of `path` must end in '.");
  }
  const reserved = [ETHEREUM, [ENTROPY_ROOT], [STATE_ROOT]];
  if (
    reserved.some((layout) => startsWith(steps, layout)) ||
    (given.curve === 'secp256k1' && endangers(steps, ETHEREUM))
  ) {
    throw reservedPath(steps);
  }
  return { steps, curve: given.curve };
}

export function coinPath(coin: number): KeyPath {
  return readPath({ path: ['m', "44'", `${coin}'`], curve: 'secp256k1' });
}

/** SIP-6: a path that belongs to one snap and one salt. */
export function snapPath(root: number, snapId: string, salt: string): KeyPath {
  const hash = keccak_256(
    concatBytes(utf8ToBytes(snapId), keccak_256(utf8ToBytes(salt))),
  );
  const words = new DataView(hash.buffer, hash.byteOffset);
  const steps = Array.from(
    { length: 8 },
    (_, at) => HARDENED + (words.getUint32(at * 4) % HARDENED),
  );
  return { steps: [root, ...steps], curve: 'secp256k1' };
}

export function reservedPath(steps: number[]): Error {
  return invalidParams(
    `The path ${spellPath(steps)} is not allowed, as it could lead to the wallet's own keys. Use another path.`,
  );
}

export function startsWith(steps: number[], prefix: number[]): boolean {
  return prefix.every((step, at) => steps[at] === step);
}

/**
 * Whether the key at `steps` could give away an account. A private key and its
 * parent's extended public key give the parent's private key, unless the step
 * between them is hardened. So a key is as good as its last hardened ancestor.
 */
export function endangers(steps: number[], layout: Layout): boolean {
  const matches = (count: number): boolean =>
    layout
      .slice(0, count)
      .every((want, at) =>
        typeof want === 'number' ? want === steps[at] : want(steps[at] ?? NaN),
      );
  const anchor = steps.findLastIndex((step) => step >= HARDENED) + 1;
  // No snap gets the root's chain code, and only a layout that starts
  // unhardened is a reason for anyone to have published it.
  const isUnderRoot = anchor === 0;
  return isUnderRoot ? !isHardened(layout[0]) : matches(anchor);
}

function isHardened(want: Layout[number] | undefined): boolean {
  return typeof want === 'number' ? want >= HARDENED : want?.(0) === false;
}
