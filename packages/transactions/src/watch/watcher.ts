import type { TransactionRequest } from '@keyward/eth-signing/internal';
import { Queue } from '@keyward/keyring-api/internal';

import { wantedAmong, withNonce } from '../entry.js';
import type { Entry } from '../entry.js';
import type { Host } from '../host.js';
import {
  isPending,
  isResendDue,
  isSettled,
  isWatched,
  Stage,
} from '../life.js';
import { nodeOf } from '../node.js';
import type { ChainNode } from '../node.js';
import type { TransactionStore } from '../store.js';
import { startTimer } from '../timer.js';
import { observe, resend } from './observe.js';
import type { ChainView } from './observe.js';
import { mayBeRetryOf, wasRetriedAtLowerNonce } from './retries.js';

/** While the chain stands still, mined transactions are looked up at only one poll in this many. */
const POLLS_BETWEEN_RECHECKS = 8;

type Account = {
  chainId: string;
  from: string;
  /** Its polls run one at a time. */
  queue: Queue;
  isBeingPolled: boolean;
  polls: number;
  /** Where the chain stood at its last complete poll. */
  lastView?: ChainView;
};

/** Polls for every watched transaction, and sends again what the node has lost. */
export class Watcher {
  readonly #host: Host;

  readonly #store: TransactionStore;

  readonly #accounts = new Map<string, Account>();

  /** What sites and the app are asking for at present. */
  readonly #requests = new Set<TransactionRequest>();

  #timer: { cancel: () => void; keepsNodeAlive: boolean } | undefined;

  constructor(host: Host, store: TransactionStore) {
    this.#host = host;
    this.#store = store;
    store.subscribe(() => this.schedule());
  }

  /** Sees that a poll is due if anything is watched. */
  schedule(): void {
    const watched = this.#watched();
    // A script may end once its transactions are mined, without waiting for them to be final.
    const keepsNodeAlive = watched.some(
      ({ life }) => isPending(life) && life.stage !== Stage.Dropped,
    );
    if (watched.length === 0 || this.#host.lifetime.isOver) {
      this.stop();
      return;
    }
    if (this.#timer?.keepsNodeAlive === keepsNodeAlive) {
      return;
    }
    this.#timer?.cancel();
    const cancel = startTimer(
      () => this.#pollAll(),
      this.#host.pollingInterval,
      { keepsNodeAlive },
    );
    this.#timer = { cancel, keepsNodeAlive };
  }

  /** Polls one account now, and sends whatever of its is lost, due or not. */
  async catchUp(chainId: string, from: string): Promise<void> {
    await this.#poll(this.#accountOf(chainId, from), true);
  }

  /** While `task` runs, no dropped transaction that `request` may be a retry of is sent again. */
  async duringRequest<Result>(
    request: TransactionRequest,
    task: () => Promise<Result>,
  ): Promise<Result> {
    this.#requests.add(request);
    try {
      return await task();
    } finally {
      this.#requests.delete(request);
    }
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  /** Those of a chain that the wallet lacks are kept, and wait for it to come back. */
  #watched(): Entry[] {
    return this.#store
      .all()
      .filter(
        ({ life, chainId }) => isWatched(life) && this.#host.hasChain(chainId),
      );
  }

  #accountOf(chainId: string, from: string): Account {
    const key = `${chainId} ${from}`;
    const account = this.#accounts.get(key) ?? {
      chainId,
      from,
      queue: new Queue(),
      isBeingPolled: false,
      polls: 0,
    };
    this.#accounts.set(key, account);
    return account;
  }

  /** No account waits for another, so a silent node holds up only its own chain. */
  #pollAll(): void {
    for (const { chainId, from } of this.#watched()) {
      const account = this.#accountOf(chainId, from);
      if (!account.isBeingPolled) {
        account.isBeingPolled = true;
        // A node that fails says nothing about the transactions, which wait for the next poll.
        void this.#poll(account, false)
          .catch(() => undefined)
          .then(() => {
            account.isBeingPolled = false;
          });
      }
    }
    this.#timer = undefined;
    this.schedule();
  }

  async #poll(account: Account, isUrgent: boolean): Promise<void> {
    const { chainId, from } = account;
    const node = nodeOf(this.#host, chainId, { background: true });
    await account.queue.run(async () => {
      // The count comes before the receipts, or being mined in between would look like being replaced.
      const [head, minedCount] = await Promise.all([
        node.quantity('eth_blockNumber'),
        node.quantity('eth_getTransactionCount', from, 'latest'),
      ]);
      const view = { head, minedCount };
      account.polls += 1;
      const isChainStill =
        head === account.lastView?.head &&
        minedCount === account.lastView.minedCount &&
        account.polls % POLLS_BETWEEN_RECHECKS !== 0;
      const toLookUp = this.#store
        .watched(chainId, from)
        .filter(
          ({ life }) =>
            !isChainStill || !isSettled(life) || life.contradictions > 0,
        );
      const nonces = [
        ...new Set(toLookUp.map(({ transaction }) => transaction.nonce)),
      ];
      let isComplete = true;
      // In order, as some nodes refuse a transaction that leaves a gap.
      for (const nonce of nonces.sort((a, b) => Number(a - b))) {
        await this.#follow(
          node,
          () => withNonce(this.#store.watched(chainId, from), nonce),
          view,
          isUrgent,
        ).catch(() => {
          isComplete = false;
        });
      }
      account.lastView = isComplete ? view : undefined;
    }, this.#host.lifetime);
  }

  /** @param getRivals - Gives the transactions that have one nonce at present. */
  async #follow(
    node: ChainNode,
    getRivals: () => Entry[],
    view: ChainView,
    isUrgent: boolean,
  ): Promise<void> {
    const store = this.#store;
    const rivals = getRivals();
    // A first broadcast changes what the node holds for the nonce, so nothing is judged around one.
    if (rivals.some(({ life }) => life.stage === Stage.Broadcasting)) {
      return;
    }
    const events = new Map(await observe(node, rivals, view));
    if (getRivals().length !== rivals.length) {
      return;
    }
    events.forEach((event, id) => store.apply(id, event));

    const isMissing = ({ id }: Entry): boolean =>
      events.get(id)?.type === 'missing';
    const wanted = wantedAmong(getRivals());
    if (
      wanted &&
      isMissing(wanted) &&
      (isUrgent || isResendDue(wanted.life)) &&
      !this.#isHeldBack(wanted)
    ) {
      // Version 0.1.0 stored no bytes, so what it sent can only be given up in time.
      const event =
        wanted.raw === undefined
          ? ({ type: 'deferred' } as const)
          : await resend(node, wanted.raw);
      if (event) {
        store.apply(wanted.id, event);
      }
    }
    // The others are never sent again, so they are lost once the wanted one is.
    const after = wantedAmong(getRivals());
    if (!after || after.life.stage === Stage.Dropped) {
      getRivals()
        .filter(isMissing)
        .forEach(({ id }) => store.apply(id, { type: 'refused' }));
    }
  }

  /** A dropped transaction is not sent again once the user is paying by a retry. */
  #isHeldBack(entry: Entry): boolean {
    const isBeingRetried = [...this.#requests].some(
      ({ address, transaction }) =>
        address === entry.from && mayBeRetryOf(entry.transaction, transaction),
    );
    return (
      entry.life.stage === Stage.Dropped &&
      (isBeingRetried || wasRetriedAtLowerNonce(entry, this.#store.all()))
    );
  }
}
