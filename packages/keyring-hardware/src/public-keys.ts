import { addressOf } from '@keyward/eth-signing/internal';
import { isBytes } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

import { Bip32Node } from './bip32-node.js';
import { badAnswer } from './bridge.js';

const CHAIN_CODE_LENGTH = 32;

/** The address of a public key in bytes or hex, compressed or not. Else `device-failed`. */
export function addressOfKey(publicKey: unknown): Hex {
  return addressOf(readPoint(publicKey, false));
}

/** A public key and chain code, from which addresses follow without the device. */
export class ExtendedKey {
  /** Compressed, in hex without `0x`. */
  readonly publicKey: string;

  /** In hex without `0x`. */
  readonly chainCode: string;

  readonly #node: Bip32Node;

  /** Takes bytes or hex, as a device gave them. Anything else is `device-failed`. */
  constructor(key: { publicKey?: unknown; chainCode?: unknown }) {
    const publicKey = readPoint(key.publicKey, true);
    const chainCode = readBytes(key.chainCode, 'chainCode');
    if (chainCode.length !== CHAIN_CODE_LENGTH) {
      throw badAnswer('chainCode');
    }
    this.publicKey = bytesToHex(publicKey);
    this.chainCode = bytesToHex(chainCode);
    this.#node = new Bip32Node({ publicKey, chainCode });
  }

  /** The address some steps below this key. None of them may be hardened. */
  addressAt(steps: readonly number[]): Hex {
    const node = steps.reduce(
      (parent, step) => parent.deriveChild(step),
      this.#node,
    );
    return addressOfKey(node.publicKey);
  }
}

function readPoint(value: unknown, isCompressed: boolean): Uint8Array {
  try {
    const bytes = readBytes(value, 'publicKey');
    return secp256k1.Point.fromBytes(bytes).toBytes(isCompressed);
  } catch {
    throw badAnswer('publicKey');
  }
}

function readBytes(value: unknown, field: string): Uint8Array {
  if (isBytes(value)) {
    return Uint8Array.from(value);
  }
  if (
    typeof value !== 'string' ||
    !/^(0x)?([0-9a-f]{2}){1,65}$/iu.test(value)
  ) {
    throw badAnswer(field);
  }
  return hexToBytes(value.replace(/^0x/iu, ''));
}
