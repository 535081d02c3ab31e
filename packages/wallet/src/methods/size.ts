import { isBytes, isList } from '@keyward/keyring-api/internal';

import { Code, ProviderError } from '../errors.js';

/** Room for a transaction with a block's worth of blobs, or a large bulk order. */
const MAX_CHARACTERS = 4 * 1024 * 1024;
const MAX_VALUES = 20_000;

/** Keyrings take more, but would hash it, and a UI draw it, for seconds. */
export function assertShowable(params: unknown): void {
  const values = [params];
  let characters = 0;
  for (const value of values) {
    let members: unknown[] = [];
    if (typeof value === 'string') {
      characters += value.length;
    } else if (isBytes(value)) {
      characters += value.length * 2;
    } else if (isList(value)) {
      members = value;
    } else if (typeof value === 'object' && value !== null) {
      members = Object.values(value);
      characters += Object.keys(value).join('').length;
    }
    if (
      characters > MAX_CHARACTERS ||
      values.length + members.length > MAX_VALUES
    ) {
      throw new ProviderError(
        Code.LimitExceeded,
        'The request is too large to show: it has over 4 MiB of text or hex, or over 20,000 values. Send a smaller one.',
      );
    }
    values.push(...members);
  }
}
