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
  /** The gas limit, or the most gas that an estimate could try, is not enough. */
  GasTooLow = 'gas-too-low',
  /** The gas limit is above the cap for a block or for one transaction. */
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
  /** The contract's code failed: it reverted, or halted on a bad instruction. */
  Reverted = 'reverted',
  MethodNotFound = 'method-not-found',
  RateLimited = 'rate-limited',
  /** Nothing may be concluded: the node may or may not have acted. */
  Unknown = 'unknown',
}
