export type {
  NewTransaction,
  TransactionEdits,
  TransactionFilter,
  TransactionRecord,
  TransactionStatus,
} from './types.js';
