import { invalidInput } from '@keyward/keyring-api/internal';
import type { Batch } from '@keyward/keyring-controller/internal';

import { Cell } from './cell.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail } from './errors.js';
import type { KeyringMetadata } from './types.js';

export type Entry = { cell: Cell; metadata: KeyringMetadata };

/** Changes to keyrings that reach the vault in one write, or are all taken back. */
export class Transaction {
  readonly #batch: Batch;

  readonly #types: readonly string[];

  readonly #held = new Set<Cell>();

  readonly #added = new Set<Cell>();

  readonly #removed = new Set<Cell>();

  #isOver = false;

  constructor(batch: Batch, types: readonly string[]) {
    this.#batch = batch;
    this.#types = types;
  }

  async run<Result>(work: (self: this) => Promise<Result>): Promise<Result> {
    try {
      const result = await this.#batch.lifetime.race(work(this));
      this.#isOver = true;
      await this.#commit();
      return result;
    } catch (error) {
      this.#isOver = true;
      await Promise.all([...this.#held].map(async (cell) => this.#undo(cell)));
      throw error;
    } finally {
      for (const cell of this.#held) {
        cell.release();
      }
      this.#batch.close();
    }
  }

  /** Makes a keyring's changes part of this transaction. */
  async include(cell: Cell): Promise<void> {
    // What it changed before is its own, and must not be taken back with this.
    await cell.flush();
    this.#assertOpen();
    cell.hold();
    this.#held.add(cell);
  }

  async add(type: string, data: unknown): Promise<Entry> {
    this.#assertOpen();
    if (!this.#types.includes(type)) {
      fail(`${Message.NoKeyringBuilder}. Keyring type: ${String(type)}`);
    }
    const { keyring, metadata } = await this.#batch.build(type, data);
    if (this.#isOver || !(keyring instanceof Cell)) {
      await keyring.destroy();
      throw transactionOver();
    }
    keyring.hold();
    this.#added.add(keyring);
    return { cell: keyring, metadata };
  }

  remove(cell: Cell): void {
    this.#assertOpen();
    this.#removed.add(cell);
  }

  async #commit(): Promise<void> {
    const cells = [...this.#held, ...this.#added].filter(
      (cell) => !this.#removed.has(cell),
    );
    await Promise.all(cells.map(async (cell) => cell.flush()));
    const changed = cells.filter(
      (cell) => cell.isChanged && this.#held.has(cell),
    );
    const isIdle = changed.length + this.#added.size + this.#removed.size === 0;
    const saving = isIdle
      ? Promise.resolve()
      : this.#batch.save(changed, [...this.#removed]);
    for (const cell of cells) {
      cell.seal(saving);
    }
    await saving;
  }

  async #undo(cell: Cell): Promise<void> {
    await cell.flush().catch(() => undefined);
    if (cell.isChanged) {
      await cell.revert(this.#batch.saved(cell));
    }
    cell.release();
  }

  #assertOpen(): void {
    if (this.#isOver) {
      throw transactionOver();
    }
  }
}

function transactionOver(): Error {
  return invalidInput(
    'The callback has ended, so this change would not be saved. Await it inside the callback.',
  );
}
