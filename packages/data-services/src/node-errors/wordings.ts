import { NodeErrorKind } from './kind.js';

/**
 * The phrases by which clients and providers name each kind of error. Their
 * codes are of little use: geth gives -32000 for every refusal, and -32005 is
 * a rate limit at Infura but too much gas at Besu.
 *
 * A phrase is lower-case words with no punctuation, and matches from the start
 * of any word of a message, so `old nonce` matches "OldNonce, Current nonce: 3".
 * The first row that matches decides, so a phrase comes before any that it
 * contains. Each client's whole messages are in `test/node-messages.ts`.
 */
export const WORDINGS: readonly [NodeErrorKind, readonly string[]][] = [
  [
    NodeErrorKind.AlreadyKnown,
    [
      'already known',
      'already imported',
      'known transaction',
      'existing tx with same hash',
      'existing txn with same hash',
      'tx already in mempool',
      'transaction already in mempool',
    ],
  ],
  // A gateway that lost one node's answer may quote another node's refusal too.
  [
    NodeErrorKind.Unknown,
    [
      'timeout',
      'timed out',
      'deadline exceeded',
      'connection reset',
      'connection closed',
      'unexpected eof',
      'bad gateway',
    ],
  ],
  [
    NodeErrorKind.InFlightLimit,
    [
      'in flight transaction limit',
      'gapped nonce tx from delegated',
      'delegation nonce gap',
      'not current nonce for delegation',
    ],
  ],
  [
    NodeErrorKind.AuthorityReserved,
    [
      'authority already reserved',
      'address already reserved',
      'delegation authority has pending',
      'delegator has pending tx',
      'pending transaction type conflict',
      'pending txs of conflicting type',
    ],
  ],
  [
    NodeErrorKind.ReplacementUnderpriced,
    [
      'replacement transaction underpriced',
      'replacement not allowed',
      'could not replace existing',
      'can t replace blob',
      'gas price to replace existing',
      'another transaction with same nonce',
    ],
  ],
  [
    NodeErrorKind.NonceTooLow,
    ['nonce too low', 'nonce is too low', 'old nonce'],
  ],
  [
    NodeErrorKind.NonceTooHigh,
    [
      'nonce too high',
      'nonce too far',
      'nonce is too distant',
      'nonce gap',
      'invalid transaction with a lower nonce',
    ],
  ],
  [
    NodeErrorKind.FeeBelowBaseFee,
    [
      'less than block base fee',
      'less than block blob gas fee',
      'below current base fee',
      'below current blob base fee',
      'max fee per gas too low',
      'blob gas price is greater than',
    ],
  ],
  [
    NodeErrorKind.FeeAboveNodeCap,
    ['exceeds the configured cap', 'transaction fee cap exceeded'],
  ],
  [
    NodeErrorKind.Underpriced,
    [
      'underpriced',
      'fee too low',
      'gas price too low',
      'gas price is too low',
      'gas price below',
      'priority fee below minimum',
    ],
  ],
  [
    NodeErrorKind.InsufficientFunds,
    [
      'insufficient funds',
      'insufficient balance',
      'cost exceeds account balance',
      'would cause overdraft',
      'out of funds',
    ],
  ],
  // Anvil puts "intrinsic gas too high" before these, though the limit is too low.
  [
    NodeErrorKind.GasTooLow,
    ['call gas cost more than gas limit', 'gas floor more than gas limit'],
  ],
  [
    NodeErrorKind.GasAboveLimit,
    [
      'exceeds block gas limit',
      'greater than the block gas limit',
      'exceeds max transaction gas limit',
      'gas exceeded max allowed',
      'gas limit too high',
      'gas limit is too high',
      'gas limit reached',
      'gas limit exceeded',
      'gas limit cap exceeded',
      'intrinsic gas too high',
    ],
  ],
  [
    NodeErrorKind.GasTooLow,
    [
      'intrinsic gas',
      'floor data gas',
      'floor data cost',
      'out of gas',
      'gas required exceeds',
    ],
  ],
  [
    NodeErrorKind.PoolFull,
    [
      'txpool is full',
      'pool is full',
      'pool full',
      'queue full',
      'account limit exceeded',
      'future transaction tries to replace pending',
      'spammer',
    ],
  ],
  [
    NodeErrorKind.UnsupportedType,
    [
      'type not supported',
      'unsupported transaction type',
      'invalid transaction type',
      'invalid tx type',
      'not supported tx type',
      'transaction type is not activated',
      'not supported by the current hardfork',
      'not supported before the',
      'not supported for blocks before',
      'authorization list not supported',
      'should not have access list',
    ],
  ],
  [
    NodeErrorKind.WrongChain,
    [
      'invalid chain id',
      'invalid tx chain id',
      'wrong chain id',
      'chain id not supported',
      'signed for another chain',
    ],
  ],
  [
    NodeErrorKind.Invalid,
    [
      // The signature and the sender.
      'invalid sender',
      'invalid signature',
      'invalid tx signature',
      'invalid transaction signature',
      'invalid transaction v r s',
      'failed to recover sender',
      'failed to resolve sender',
      'sender not an eoa',
      'sender is not an eoa',
      'sender is contract',
      'only replay protected',
      'chain id is required',
      // The encoding and the size.
      'rlp',
      'transaction too short',
      'failed to decode signed transaction',
      'failed to decode transaction',
      'oversized data',
      'transaction too large',
      'max tx size exceeded',
      'transaction size exceeds',
      'initcode size exceeded',
      'initcode too large',
      // The fields.
      'higher than max fee per gas',
      'exceeds max fee per gas',
      'higher than 2 256',
      'negative value',
      'nonce has max value',
      'gas uint64 overflow',
      'gas uint overflow',
      'int256 overflow',
      'cost overflow',
      'transaction invalid',
      // Blobs and authorizations.
      'blob transaction',
      'blobless',
      'invalid blob',
      'too many blobs',
      'number of blobs exceeded',
      'total blob gas too high',
      'kzg',
      'empty auth',
      'at least one authorization',
      'authorization list has invalid',
      'form of a create transaction',
    ],
  ],
  [
    NodeErrorKind.Reverted,
    ['evm error', 'invalid opcode', 'invalid jump', 'stack underflow'],
  ],
  [
    NodeErrorKind.RateLimited,
    [
      'rate limit',
      'ratelimit',
      'rate exceeded',
      'too many request',
      'request limit reached',
      'request count exceeded',
      'requests limited to',
      'credits limited to',
      'compute units per second',
      'capacity limit',
      'throughput limit',
      'over capacity',
      'quota exceeded',
      'exceeded the quota',
      'reached the quota',
    ],
  ],
  // A request that is too large shares its code with a rate limit, but waiting will not help.
  [
    NodeErrorKind.Unknown,
    [
      'range',
      'results',
      'batch',
      'response size',
      'too large',
      'filter',
      'subscriptions',
    ],
  ],
  [
    NodeErrorKind.MethodNotFound,
    [
      'method not found',
      'method not enabled',
      'method not supported',
      'method is not whitelisted',
      'unsupported method',
      'does not exist is not available',
    ],
  ],
];

/** The codes that mean one thing everywhere, for a message that no phrase matches. */
export const CODES: Readonly<Partial<Record<number, NodeErrorKind>>> = {
  429: NodeErrorKind.RateLimited,
  [-32005]: NodeErrorKind.RateLimited,
  [-32601]: NodeErrorKind.MethodNotFound,
};
