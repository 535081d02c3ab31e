export enum RefusalReason {
  /** The node serves another chain than the one that it was given for. */
  WrongChain = 'wrong-chain',
  /** The account cannot send at present, and may be able to later. */
  AccountBusy = 'account-busy',
}

/** A transaction was not sent because of how things stand. A dapp may read the message. */
export class Refusal extends Error {
  readonly reason: RefusalReason;

  constructor(reason: RefusalReason, message: string) {
    super(message);
    this.reason = reason;
  }
}
