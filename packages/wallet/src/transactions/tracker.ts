import { RpcError } from '@keyward/data-services';
import { toQuantity } from '@keyward/data-services/internal';
import {
  isList,
  isRecord,
  Queue,
  withTimeout,
} from '@keyward/keyring-api/internal';

import { Code, ProviderError } from '../errors.js';
import type { Parts } from '../parts.js';
import type { StoredItem } from '../storage.js';
import { nodeOf } from './node.js';
import { readSentRecord } from './record.js';
import type { SentRecord, TransactionRecord } from './record.js';
import { sentBy, toWatched, withNonce } from './watched.js';
import type { Watched } from './watched.js';

// In polls running. The nodes behind one URL lag each other, so once proves nothing.
const POLLS_TO_REPLACE = 3;
const POLLS_TO_DROP = 15;

const MINED_TO_KEEP = 64;

const DELEGATION_PATIENCE_MS = 60_000;

/** How nodes say that they have the transaction, or another with its nonce. */
const NONCE_TAKEN =
  /\bknown|already|nonce.*low|OldNonce|replacement|existing tx/iu;

/** Follows broadcast transactions to their end, and so knows which nonces are in use. */
export class Tracker {
  readonly #parts: Parts;

  readonly #item: StoredItem;

  readonly #interval: number;

  readonly #watched = new Set<Watched>();

  readonly #beingSent = new Set<SentRecord>();

  /** The latest to be mined, which a lagging node may leave out of its count. */
  #mined: Watched[] = [];

  readonly #writes = new Queue();

  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(parts: Parts, item: StoredItem, interval: number) {
    this.#parts = parts;
    this.#item = item;
    this.#interval = interval;
  }

  /** Resumes what was pending when the last wallet on this storage stopped. */
  async load(): Promise<void> {
    const stored = await this.#item.read();
    for (const record of isList(stored) ? stored.flatMap(readSentRecord) : []) {
      try {
        if (this.#parts.chains.find(record.chainId)) {
          this.#watched.add(toWatched(record));
        }
      } catch {
        // A damaged record is left out.
      }
    }
    this.#schedule();
  }

  report(record: TransactionRecord): void {
    if (!this.#parts.lifetime.isOver) {
      this.#parts.messenger.publish('Wallet:transactionStatus', record);
    }
  }

  /** Stores a transaction during its broadcast, in case the wallet stops. Returns what ends that. */
  remember(record: SentRecord): () => void {
    this.#beingSent.add(record);
    this.#save();
    return () => {
      this.#beingSent.delete(record);
      this.#save();
    };
  }

  watch(record: SentRecord, raw?: string): void {
    this.#watched.add(toWatched(record, raw));
    this.#save();
    this.#schedule();
    this.report(record);
  }

  async nextNonce(
    chainId: string,
    from: string,
    signal: AbortSignal,
  ): Promise<bigint> {
    const node = nodeOf(this.#parts, chainId, signal);
    let nonce = await node.quantity('eth_getTransactionCount', from, 'pending');
    while (await this.#isTaken(chainId, from, nonce, signal)) {
      nonce += 1n;
    }
    return nonce;
  }

  /** Until a delegation is mined, a node sees a gap behind it, and may never mine what follows. */
  async waitForDelegations(
    chainId: string,
    from: string,
    signal: AbortSignal,
  ): Promise<void> {
    const { lifetime } = this.#parts;
    for (const watched of sentBy([...this.#watched], chainId, from)) {
      if (
        watched.laterNonces.length > 0 &&
        (await this.#isKnown(watched, signal))
      ) {
        await withTimeout(
          lifetime.race(watched.ended, signal),
          DELEGATION_PATIENCE_MS,
        ).catch(() => {
          lifetime.check(signal);
          throw new ProviderError(
            Code.Unavailable,
            "The account's delegation is still pending. Try again once it is mined.",
          );
        });
      }
    }
  }

  destroy(): void {
    clearTimeout(this.#timer);
  }

  async #isTaken(
    chainId: string,
    from: string,
    nonce: bigint,
    signal: AbortSignal,
  ): Promise<boolean> {
    const sent = sentBy([...this.#watched, ...this.#mined], chainId, from);
    for (const watched of sent) {
      const uses = [BigInt(watched.record.nonce), ...watched.laterNonces];
      if (uses.includes(nonce) && (await this.#isKnown(watched, signal))) {
        return true;
      }
    }
    // Only the latest is still wanted, and one whose end has been reported is not.
    const lost = withNonce([...this.#watched], chainId, from, nonce).pop();
    return lost !== undefined && this.#sendAgain(lost, signal);
  }

  async #isKnown({ record }: Watched, signal: AbortSignal): Promise<boolean> {
    const node = nodeOf(this.#parts, record.chainId, signal);
    return isRecord(await node.call('eth_getTransactionByHash', record.hash));
  }

  /** Whether its nonce is in use. The node lags, or lost it: sending it again settles both. */
  async #sendAgain(watched: Watched, signal: AbortSignal): Promise<boolean> {
    const { record, raw } = watched;
    const node = nodeOf(this.#parts, record.chainId, signal);
    if (raw === undefined) {
      return false;
    }
    watched.missing = 0;
    try {
      await node.call('eth_sendRawTransaction', raw);
      return true;
    } catch (error) {
      if (error instanceof RpcError) {
        return NONCE_TAKEN.test(error.message);
      }
      throw error;
    }
  }

  #schedule(): void {
    if (
      this.#timer === undefined &&
      this.#watched.size > 0 &&
      !this.#parts.lifetime.isOver
    ) {
      this.#timer = setTimeout(() => this.#poll(), this.#interval);
    }
  }

  /** No check waits for another, so a silent node holds up only its own chain. */
  #poll(): void {
    for (const watched of this.#watched) {
      if (!watched.isBeingChecked) {
        watched.isBeingChecked = true;
        // A node that fails says nothing about the transaction, which waits for the next poll.
        void this.#check(watched)
          .catch(() => undefined)
          .then(() => {
            watched.isBeingChecked = false;
          });
      }
    }
    this.#timer = undefined;
    this.#schedule();
  }

  async #check(watched: Watched): Promise<void> {
    const { chainId, from, hash } = watched.record;
    const nonce = BigInt(watched.record.nonce);
    const node = nodeOf(this.#parts, chainId);
    // The count comes first, or being mined in between would look like being replaced.
    const count = await node.quantity(
      'eth_getTransactionCount',
      from,
      'latest',
    );
    const receipt = await node.call('eth_getTransactionReceipt', hash);
    if (isRecord(receipt) && typeof receipt.blockNumber === 'string') {
      const status =
        toQuantity(receipt.status) === 0n ? 'reverted' : 'confirmed';
      const { blockNumber } = receipt;
      this.#mined = [...this.#mined, watched].slice(-MINED_TO_KEEP);
      for (const other of withNonce([...this.#watched], chainId, from, nonce)) {
        this.#finish(
          other,
          other.record.hash === hash
            ? { status, blockNumber }
            : { status: 'replaced', replacedBy: hash },
        );
      }
      return;
    }
    const found = await node.call('eth_getTransactionByHash', hash);
    const isKnown = isRecord(found);
    const isInBlock = isKnown && typeof found.blockNumber === 'string';
    watched.overtaken = !isInBlock && count > nonce ? watched.overtaken + 1 : 0;
    watched.missing = isKnown ? 0 : watched.missing + 1;
    if (isKnown && watched.record.status === 'uncertain') {
      watched.record = { ...watched.record, status: 'submitted' };
      this.report(watched.record);
    } else if (watched.overtaken >= POLLS_TO_REPLACE) {
      this.#finish(watched, { status: 'replaced' });
    } else if (
      count <= nonce &&
      withNonce([...this.#watched], chainId, from, nonce).every(
        ({ missing }) => missing >= POLLS_TO_DROP,
      )
    ) {
      this.#finish(watched, { status: 'dropped' });
    }
  }

  #finish(watched: Watched, outcome: Partial<TransactionRecord>): void {
    if (this.#watched.delete(watched)) {
      watched.end();
      this.#save();
      this.report({ ...watched.record, ...outcome });
    }
  }

  /** A transaction that is on its way must not be reported as failed because storage did. */
  #save(): void {
    this.#writes
      .run(
        async () =>
          this.#item.write([
            ...Array.from(this.#watched, ({ record }) => record),
            ...this.#beingSent,
          ]),
        this.#parts.lifetime,
      )
      .catch(() => undefined);
  }
}
