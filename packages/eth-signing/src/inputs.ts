/** Hex text, decimal text, a bigint or a safe integer. */
export type Quantity = string | number | bigint;

type Bytes = string | Uint8Array;

type Optional<Fields> = { [Name in keyof Fields]?: Fields[Name] | null };

/** A transaction in JSON-RPC form. The gas limit and fees are required too. */
export type TransactionInput = {
  chainId: Quantity;
  nonce: Quantity;
} & Optional<{
  type: Quantity;
  from: string;
  to: string;
  value: Quantity;
  data: Bytes;
  input: Bytes;
  gas: Quantity;
  gasLimit: Quantity;
  gasPrice: Quantity;
  maxFeePerGas: Quantity;
  maxPriorityFeePerGas: Quantity;
  accessList: readonly (
    | { address: string; storageKeys: readonly Bytes[] }
    | readonly [address: string, storageKeys: readonly Bytes[]]
  )[];
  maxFeePerBlobGas: Quantity;
  blobVersionedHashes: readonly Bytes[];
  blobs: readonly Bytes[];
  commitments: readonly Bytes[];
  proofs: readonly Bytes[];
  sidecars: readonly { blob: Bytes; commitment: Bytes; proof: Bytes }[] | false;
  authorizationList: readonly ({
    chainId: Quantity;
    address: string;
    nonce: Quantity;
  } & (
    | { yParity?: Quantity; v?: Quantity; r: Quantity; s: Quantity }
    | { signature: { yParity: Quantity; r: Quantity; s: Quantity } }
  ))[];
}>;

/** EIP-712 data, version 1's list of values, or the JSON text of either. */
export type TypedDataInput =
  | {
      types: Record<string, readonly { name: string; type: string }[]>;
      primaryType: string;
      domain?: object;
      message?: object;
    }
  | readonly { name: string; type: string; value: unknown }[]
  | string;

export type TypedDataVersion = 'V1' | 'V3' | 'V4';
