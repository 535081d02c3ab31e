export type { Secp256k1, Signature } from './curve.js';
export type {
  TransactionInput,
  TypedDataInput,
  TypedDataVersion,
} from './inputs.js';
