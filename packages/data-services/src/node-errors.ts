import { isRecord } from '@keyward/keyring-api/internal';

import { TransportError } from './errors.js';

/** What a node's error means, whichever client or provider worded it. */
export enum NodeErrorKind {
  /** The node already holds these very bytes. */
  AlreadyKnown = 'already-known',
  NonceTooLow = 'nonce-too-low',
  NonceTooHigh = 'nonce-too-high',
  /** Another transaction has the nonce, and this one does not outbid it. */
  ReplacementUnderpriced = 'replacement-underpriced',
  /** The fee or the tip is below the least that this node takes. */
  Underpriced = 'underpriced',
  FeeBelowBaseFee = 'fee-below-base-fee',
  /** The whole fee is above the most that this node lets anyone pay. */
  FeeAboveNodeCap = 'fee-above-node-cap',
  InsufficientFunds = 'insufficient-funds',
  GasTooLow = 'gas-too-low',
  GasAboveLimit = 'gas-above-limit',
  /** The pool has no room, in all or for this sender. */
  PoolFull = 'pool-full',
  /** An account delegated under EIP-7702 must wait for its pending transaction. */
  InFlightLimit = 'in-flight-limit',
  /** Pending transactions hold the sender, or an account that this one delegates. */
  AuthorityReserved = 'authority-reserved',
  UnsupportedType = 'unsupported-type',
  WrongChain = 'wrong-chain',
  /** The transaction is malformed, or breaks a rule that waiting will not change. */
  Invalid = 'invalid',
  Reverted = 'reverted',
  MethodNotFound = 'method-not-found',
  RateLimited = 'rate-limited',
  /** Nothing may be concluded: the node may or may not have acted. */
  Unknown = 'unknown',
}

/** The first row that matches decides, so a wording comes before any that it contains. */
const WORDINGS: [NodeErrorKind, RegExp][] = [
  [
    NodeErrorKind.AlreadyKnown,
    /already ?(?:known|imported)|(?<!un)known transaction|existing txn? with same hash/u,
  ],
  [
    NodeErrorKind.InFlightLimit,
    /in flight transaction limit|gapped nonce tx from delegated/u,
  ],
  [NodeErrorKind.AuthorityReserved, /(?:authority|address) already reserved/u],
  [
    NodeErrorKind.ReplacementUnderpriced,
    /replacement (?:transaction )?underpriced|replacement not allowed|could not replace existing/u,
  ],
  [NodeErrorKind.NonceTooLow, /nonce (?:is )?too low|old nonce/u],
  [
    NodeErrorKind.NonceTooHigh,
    /nonce (?:is )?too (?:high|far|distant)|nonce gap/u,
  ],
  [
    NodeErrorKind.FeeBelowBaseFee,
    /less than block base fee|below current base fee/u,
  ],
  [
    NodeErrorKind.FeeAboveNodeCap,
    /exceeds the configured cap|fee cap exceeded/u,
  ],
  [NodeErrorKind.Underpriced, /underpriced|fee too low|gas price below/u],
  [NodeErrorKind.InsufficientFunds, /insufficient funds|upfront cost exceeds/u],
  [NodeErrorKind.GasTooLow, /intrinsic gas(?! too high)|floor data gas/u],
  [
    NodeErrorKind.GasAboveLimit,
    /exceeds block gas limit|gas limit too high|intrinsic gas too high/u,
  ],
  [NodeErrorKind.PoolFull, /pool is full|account limit exceeded/u],
  [NodeErrorKind.UnsupportedType, /type not supported/u],
  [NodeErrorKind.WrongChain, /invalid chain id|wrong chain ?id/u],
  [
    NodeErrorKind.Invalid,
    /invalid sender|oversized data|higher than max fee per gas|failed to decode signed transaction/u,
  ],
  [
    NodeErrorKind.RateLimited,
    /rate limit|too many requests|request rate exceeded|request count exceeded/u,
  ],
  [
    NodeErrorKind.MethodNotFound,
    /method not found|does not exist\/is not available/u,
  ],
];

/** Reads an `RpcError`, a JSON-RPC error object or a `TransportError`. */
export function classifyNodeError(error: unknown): NodeErrorKind {
  if (error instanceof TransportError) {
    return error.status === 429
      ? NodeErrorKind.RateLimited
      : NodeErrorKind.Unknown;
  }
  if (
    !isRecord(error) ||
    typeof error.code !== 'number' ||
    typeof error.message !== 'string'
  ) {
    return NodeErrorKind.Unknown;
  }
  const { code, message, data } = error;
  if (
    code === 3 ||
    /revert/iu.test(message) ||
    (typeof data === 'string' && /^(?:revert|0x[0-9a-f]{8})/iu.test(data))
  ) {
    return NodeErrorKind.Reverted;
  }
  const words = message
    .replace(/([a-z])([A-Z])/gu, '$1 $2')
    .replace(/[_-]/gu, ' ')
    .toLowerCase();
  const [kind] = WORDINGS.find(([, wording]) => wording.test(words)) ?? [];
  if (kind) {
    return kind;
  }
  if (code === 429) {
    return NodeErrorKind.RateLimited;
  }
  return code === -32601 ? NodeErrorKind.MethodNotFound : NodeErrorKind.Unknown;
}

/** Whether a node refused a transaction because it holds those very bytes. */
export function isAlreadyKnown(error: unknown): boolean {
  return classifyNodeError(error) === NodeErrorKind.AlreadyKnown;
}
