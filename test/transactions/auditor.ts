import assert from 'node:assert/strict';

const PENDING = ['submitted', 'uncertain', 'dropped'];

/**
 * Holds the wallet to its promises, from what the user approved, what the app
 * was told and what reached the node. Each payment has a value of its own, and
 * a cancellation has none.
 */
export class Auditor {
  /** What the user approved, with their edits. */
  approvals = [];

  /** The values of the payments whose callers were told that nothing was sent. */
  unsent = new Set();

  /** The latest record in a status event, by id. */
  told = new Map();

  #everReplaced = new Set();

  #everDropped = new Set();

  #broadcasts = new Map();

  #strangers = [];

  constructor(chain, count) {
    Object.assign(this, { chain, count });
  }

  onStatus(record) {
    const before = this.told.get(record.id)?.status;
    this.told.set(record.id, record);
    this.count(record.status);
    if (record.status === 'replaced') {
      this.#everReplaced.add(record.hash);
    }
    if (record.status === 'dropped') {
      this.#everDropped.add(record.hash);
    }
    if (before === 'confirmed' && record.status !== 'confirmed') {
      this.count('takenBack');
    }
  }

  onStranger(tx) {
    this.#strangers.push(tx);
  }

  /** @param listed - The wallet's records at this moment. */
  onBroadcast(tx, listed) {
    if (this.#broadcasts.has(tx.hash)) {
      this.count('resends');
      return;
    }
    const approval = this.approvals.findLast((shown) =>
      ['from', 'value', 'nonce', 'gas', 'cap', 'tip'].every(
        (name) => shown[name] === tx[name],
      ),
    );
    assert(approval, 'What was broadcast is not what was approved');
    const earlier = [...this.#broadcasts.values()].filter(
      ({ from }) => from === tx.from,
    );
    this.#broadcasts.set(tx.hash, tx);
    assert(
      tx.value === 0n ||
        earlier.every(
          ({ value, nonce }) => value !== tx.value || nonce === tx.nonce,
        ),
      'One payment was signed with two nonces',
    );
    const isChosen =
      approval.isReplacement ||
      this.approvals.some(
        ({ value, hasEditedNonce }) => hasEditedNonce && value === tx.value,
      );
    const rivals = listed.filter(
      ({ from, nonce, hash }) =>
        from === tx.from &&
        Number(nonce) === tx.nonce &&
        hash &&
        hash !== tx.hash,
    );
    assert(
      isChosen ||
        rivals.every(
          ({ hash }) =>
            this.#everDropped.has(hash) &&
            approval.alerts.includes('replaces-dropped'),
        ),
      'A nonce was reused without the user knowing',
    );
    const used = [
      ...listed
        .filter(({ hash }) => hash)
        .map(({ from, nonce }) => ({ from, nonce: Number(nonce) })),
      ...this.#strangers,
    ];
    assert(
      isChosen ||
        tx.nonce === 0 ||
        used.some(
          ({ from, nonce }) => from === tx.from && nonce === tx.nonce - 1,
        ),
      'A nonce was skipped',
    );
  }

  /**
   * After a calm spell, the account's next nonce may be waiting only for a good
   * reason: the node refused the bytes, or the user was told they were replaced.
   */
  checkNothingIsLost(from, listed) {
    const nonce = this.chain.count(from);
    const waiting = listed.filter(
      (record) =>
        record.from === from &&
        Number(record.nonce) === nonce &&
        PENDING.includes(record.status),
    );
    const hasExcuse = ({ hash }) => {
      const tx = this.#broadcasts.get(hash);
      return (
        this.#everReplaced.has(hash) || (tx?.wasRefused && !tx.wasAccepted)
      );
    };
    assert(
      waiting.length === 0 || waiting.some(hasExcuse),
      'A lost transaction was not sent again',
    );
    assert(
      waiting.every(({ status }) => status === 'dropped'),
      'A lost transaction is not reported as dropped',
    );
  }

  /** Once every nonce is used and buried. */
  checkEnd(listed) {
    const mined = this.chain.mined().filter(({ isStranger }) => !isStranger);
    const values = mined
      .map(({ value }) => value)
      .filter((value) => value > 0n);
    assert.equal(
      new Set(values).size,
      values.length,
      'One approval paid twice',
    );
    assert(
      !values.some((value) => this.unsent.has(value)),
      'A payment that was reported as not sent was mined',
    );
    for (const { hash } of mined) {
      assert(
        listed.some((record) => record.hash === hash),
        'A mined transaction is not listed',
      );
    }
    assert(
      listed.every(({ hash, isFinal }) => !hash || isFinal),
      'A buried transaction is still watched',
    );
    for (const record of [...listed, ...this.told.values()].filter(
      ({ hash }) => hash,
    )) {
      const { status, blockNumber, replacedBy } = record;
      const winner = mined.find(
        ({ from, nonce }) =>
          from === record.from && nonce === Number(record.nonce),
      );
      assert.deepEqual(
        [status, blockNumber && Number(blockNumber), replacedBy],
        winner?.hash === record.hash
          ? ['confirmed', winner.block, undefined]
          : ['replaced', undefined, winner?.hash],
        'A status ended false',
      );
    }
  }
}
