import type { TypedData } from '@keyward/eth-signing/internal';
import type { BridgeAnswer, DeviceBridge } from '@keyward/keyring-hardware';
import type { Hex } from '@metamask/utils';

/** Hex, with or without `0x`. There is no `v`: the keyring recovers it. */
export type LedgerSignature = { r: string; s: string };

type Signing<Request> = (
  request: { path: string } & Request,
) => Promise<BridgeAnswer<LedgerSignature>>;

/**
 * The way to one Ledger. It takes and gives plain JSON, and a failure resolves
 * to `{ error: { code, message } }`. Paths look like `m/44'/60'/0'/0/0`.
 */
export type LedgerBridge = DeviceBridge & {
  /** Both in hex. With `display`, the user confirms the address on the device. */
  getPublicKey(request: {
    path: string;
    display: boolean;
  }): Promise<BridgeAnswer<{ publicKey: string; chainCode: string }>>;
  /** The unsigned bytes whose hash is signed. */
  signTransaction: Signing<{ transaction: Hex }>;
  /** The bytes, without EIP-191's prefix. */
  signMessage: Signing<{ message: Hex }>;
  /** `types` always has `EIP712Domain`. The hashes are those of `typedData`. */
  signTypedData: Signing<{
    typedData: TypedData;
    domainHash: Hex;
    messageHash: Hex;
  }>;
  /** EIP-7702. `address` is the delegate. */
  signAuthorization: Signing<{ chainId: number; address: Hex; nonce: number }>;
};
