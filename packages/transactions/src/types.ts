import type { Quantity } from '@keyward/data-services';
import type { Json } from '@metamask/utils';

export type TransactionStatus =
  | 'unapproved'
  | 'rejected'
  | 'failed'
  | 'signed'
  | 'submitted'
  | 'uncertain'
  | 'confirmed'
  | 'reverted'
  | 'replaced'
  | 'dropped';

export type TransactionRecord = {
  id: string;
  origin: string;
  status: TransactionStatus;
  chainId: string;
  from: string;
  nonce: string;
  /** In JSON-RPC form, as shown and signed. */
  transaction: Record<string, Json>;
  hash?: string;
  blockNumber?: string;
  /** The hash that took its nonce, if this wallet sent it. */
  replacedBy?: string;
  /** When it was drafted, in milliseconds since 1970. */
  createdAt?: number;
  /** Set on a speed-up or a cancellation, with the id of the record that it replaces. */
  replaces?: { id: string; kind: 'speed-up' | 'cancel' };
  /** While its confirmation is open, the id of that. */
  confirmationId?: string;
  /** While a keyring or its device is being waited for, the keyring's type. */
  signingWith?: string;
  /** Set once its outcome is too deep in the chain to be watched any longer. */
  isFinal?: boolean;
};

export type TransactionFilter = {
  chainId?: Quantity;
  from?: string;
  status?: TransactionStatus | readonly TransactionStatus[];
};

/** What `onSubmit` of a transaction's confirmation takes. Amounts are in wei. */
export type TransactionEdits = {
  maxFeePerGas?: Quantity;
  maxPriorityFeePerGas?: Quantity;
  gasPrice?: Quantity;
  gas?: Quantity;
  nonce?: Quantity;
};

/** A transaction from the wallet's own screens. What is left out is filled in. */
export type NewTransaction = TransactionEdits & {
  chainId: Quantity;
  from: string;
  to?: string;
  value?: Quantity;
  data?: string;
  /** Any other field that `eth_signTransaction` takes, such as `accessList`. */
  [field: string]: unknown;
};
