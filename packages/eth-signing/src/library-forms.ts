// What viem, ethers and nodes put in a transaction beside its JSON-RPC fields.
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import type { Hex } from '@metamask/utils';

import { assertSigner } from './address.js';
import { readUint } from './integers.js';

/** viem's names for types 0 to 4. */
export const TYPE_NAMES: readonly unknown[] = [
  'legacy',
  'eip2930',
  'eip1559',
  'eip4844',
  'eip7702',
];

/** Left over in a transaction that was parsed, or that a node filled in. */
export const LEFTOVER_FIELDS = [
  'blockHash',
  'blockNumber',
  'blockTimestamp',
  'hash',
  'r',
  's',
  'sig',
  'transactionIndex',
  'v',
  'yParity',
];

/** None of these is signed, or could be a misspelling of what is. */
export const UNSIGNED_FIELDS = [
  // viem's options.
  '_capabilities',
  'account',
  'chain',
  'kzg',
  'nonceManager',
  ...LEFTOVER_FIELDS,
];

/** viem's `account` and `chain` repeat the signer and the chain id, so they must agree. */
export function assertSameTarget(
  fields: ReadonlyMap<string, unknown>,
  address: Hex,
  chainId: bigint,
): void {
  const account = fields.get('account') ?? address;
  const signer = isRecord(account) ? account.address : account;
  assertSigner(signer, address, 'account');
  const chain = fields.get('chain');
  if (
    chain !== undefined &&
    readUint(isRecord(chain) ? chain.id : undefined, 'chain.id') !== chainId
  ) {
    throw invalidInput('`chain.id` and `chainId` differ. Correct one of them.');
  }
}
