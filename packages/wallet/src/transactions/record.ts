import { copyData } from '@keyward/confirmations/internal';
import { toQuantity } from '@keyward/data-services/internal';
import { isRecord } from '@keyward/keyring-api/internal';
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
};

export type SentRecord = TransactionRecord & { hash: string };

/** Reads a stored record that was still pending. A damaged one is left out. */
export function readSentRecord(value: unknown): SentRecord[] {
  if (!isRecord(value) || !isRecord(value.transaction)) {
    return [];
  }
  const { id, origin, status, chainId, from, nonce, hash } = value;
  const transaction = copyData(value.transaction, 'transaction');
  return typeof id === 'string' &&
    typeof origin === 'string' &&
    (status === 'submitted' || status === 'uncertain') &&
    typeof chainId === 'string' &&
    typeof from === 'string' &&
    typeof nonce === 'string' &&
    toQuantity(nonce) !== undefined &&
    typeof hash === 'string'
    ? [{ id, origin, status, chainId, from, nonce, transaction, hash }]
    : [];
}
