import type { NestedUint8Array } from '@ethereumjs/rlp';
import type { Hex, Json } from '@metamask/utils';

export enum RequestKind {
  Transaction = 'transaction',
  Message = 'message',
  Hash = 'hash',
  TypedData = 'typed-data',
  TypedDataV1 = 'typed-data-v1',
  Authorization = 'authorization',
  EncryptionPublicKey = 'encryption-public-key',
  Decryption = 'decryption',
}

/** EIP-7702. `address` is the delegate, and chain 0 is every chain. */
export type Authorization = { chainId: bigint; address: Hex; nonce: bigint };

export type SignedAuthorization = Authorization & {
  yParity: 0 | 1;
  r: bigint;
  s: bigint;
};

export type AccessList = { address: Hex; storageKeys: Hex[] }[];

export type BlobSidecar = { blobs: Hex[]; commitments: Hex[]; proofs: Hex[] };

type MarketFees = {
  maxFeePerGas: bigint;
  maxPriorityFeePerGas: bigint;
  accessList: AccessList;
};

/** The fields that are signed. Sent as a request, they give the same digest. */
export type Transaction = {
  chainId: bigint;
  nonce: bigint;
  gas: bigint;
  /** Undefined creates a contract. */
  to: Hex | undefined;
  value: bigint;
  data: Hex;
} & (
  | { type: 0; gasPrice: bigint }
  | { type: 1; gasPrice: bigint; accessList: AccessList }
  | ({ type: 2 } & MarketFees)
  | ({
      type: 3;
      maxFeePerBlobGas: bigint;
      blobVersionedHashes: Hex[];
    } & MarketFees)
  | ({ type: 4; authorizationList: SignedAuthorization[] } & MarketFees)
);

export type TypedField = { name: string; type: string };

/**
 * Only what is hashed, with `EIP712Domain` always in `types`. Addresses and
 * bytes are lower-case hex. An integer is a number if safe, else decimal text.
 */
export type TypedData = {
  types: Record<string, TypedField[]>;
  primaryType: string;
  domain: Record<string, Json>;
  message: Record<string, Json>;
};

export type EncryptedData = {
  version: string;
  nonce: string;
  ephemPublicKey: string;
  ciphertext: string;
};

type Signable<Kind extends RequestKind> = {
  kind: Kind;
  /** The account that must sign, in lower case. */
  address: Hex;
  /** The 32 bytes that the curve signs. */
  digest: Uint8Array;
};

export type TransactionRequest = Signable<RequestKind.Transaction> & {
  transaction: Transaction;
  /** What `digest` hashes, and what a device is sent. */
  unsigned: Uint8Array;
  /** The RLP items that the signature follows in the result. */
  items: NestedUint8Array;
  sidecar: BlobSidecar | undefined;
};

export type MessageRequest = Signable<RequestKind.Message> & {
  /** Without EIP-191's prefix. */
  message: Uint8Array;
};

export type HashRequest = Signable<RequestKind.Hash>;

export type TypedDataRequest = Signable<RequestKind.TypedData> & {
  version: 'V3' | 'V4';
  typedData: TypedData;
  domainHash: Uint8Array;
  /** Undefined when the primary type is `EIP712Domain`. */
  messageHash: Uint8Array | undefined;
};

export type TypedDataV1Request = Signable<RequestKind.TypedDataV1> & {
  fields: (TypedField & { value: Json })[];
};

export type AuthorizationRequest = Signable<RequestKind.Authorization> & {
  authorization: Authorization;
};

/** A request that is answered with a signature. */
export type SigningRequest =
  | TransactionRequest
  | MessageRequest
  | HashRequest
  | TypedDataRequest
  | TypedDataV1Request
  | AuthorizationRequest;

/** EIP-1024, which needs the private key itself. */
export type EncryptionRequest =
  | { kind: RequestKind.EncryptionPublicKey; address: Hex }
  | { kind: RequestKind.Decryption; address: Hex; encrypted: EncryptedData };

/** A checked request, which shares no memory with the params it came from. */
export type ParsedRequest = SigningRequest | EncryptionRequest;
