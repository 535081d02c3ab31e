import type { TypedData } from '@keyward/eth-signing/internal';
import type { BridgeAnswer, DeviceBridge } from '@keyward/keyring-hardware';

/** As Trezor Connect takes it: quantities and bytes are `0x` hex. */
export type TrezorTransaction = {
  chainId: number;
  nonce: string;
  gasLimit: string;
  /** Null creates a contract. */
  to: string | null;
  value: string;
  data: string;
} & (
  | { gasPrice: string }
  | {
      maxFeePerGas: string;
      maxPriorityFeePerGas: string;
      accessList: { address: string; storageKeys: string[] }[];
    }
);

export type TrezorTarget = {
  path: string;
  /**
   * Names a device and one of its passphrase wallets, as `getPublicKey` gave it.
   * It is saved, so it holds no secret. Without it, the user chooses a wallet.
   */
  session?: string;
};

/** Takes and gives plain JSON. Bytes are hex; an answer's may lack the `0x`. */
export type TrezorBridge = DeviceBridge & {
  getPublicKey(
    request: TrezorTarget,
  ): Promise<
    BridgeAnswer<{ publicKey: string; chainCode: string; session?: string }>
  >;
  signTransaction(
    request: TrezorTarget & { transaction: TrezorTransaction },
  ): Promise<BridgeAnswer<{ r: string; s: string }>>;
  signMessage(
    request: TrezorTarget & { message: string },
  ): Promise<BridgeAnswer<{ signature: string }>>;
  /** Model One signs the hashes, and later models the data. */
  signTypedData(
    request: TrezorTarget & {
      data: TypedData;
      domainHash: string;
      /** Absent when the primary type is `EIP712Domain`. */
      messageHash?: string;
    },
  ): Promise<BridgeAnswer<{ signature: string }>>;
};
