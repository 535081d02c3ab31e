import { Refusal, RefusalReason } from '@keyward/transactions/internal';

import { Code, ProviderError } from '../errors.js';

const CODES = {
  [RefusalReason.WrongChain]: Code.ChainDisconnected,
  [RefusalReason.AccountBusy]: Code.Unavailable,
};

/** Gives a refused transaction its provider's code, and passes any other error through. */
export function withProviderCode(error: unknown): unknown {
  return error instanceof Refusal
    ? new ProviderError(CODES[error.reason], error.message)
    : error;
}
