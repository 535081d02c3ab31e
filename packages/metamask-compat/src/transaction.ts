import { invalidInput } from '@keyward/keyring-api/internal';
import { isLoaded } from '@keyward/keyring-controller/internal';
import type {
  LoadedEntry,
  OpenSession,
} from '@keyward/keyring-controller/internal';

import { Cell } from './cell.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail } from './errors.js';
import type { KeyringMetadata } from './types.js';

export type Entry = { cell: Cell; metadata: KeyringMetadata };

/** Changes to keyrings that reach the vault in one write, or are all taken back. */
export class Transaction {
  readonly #session: OpenSession;

  readonly #types: readonly string[];

  readonly #held = new Set<Cell>();

  /** The keyrings that this transaction made, until they are saved. */
  readonly #added = new Map<Cell, LoadedEntry>();

  readonly #removed = new Set<Cell>();

  #isOver = false;

  constructor(session: OpenSession, types: readonly string[]) {
    this.#session = session;
    this.#types = types;
  }

  async run<Result>(work: (self: this) => Promise<Result>): Promise<Result> {
    try {
      const result = await this.#session.owner.lifetime.race(work(this));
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
      for (const cell of this.#added.keys()) {
        this.#session.owner.release(cell);
      }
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
    const { owner } = this.#session;
    const entry = await owner.create({ type, options: data, name: '' });
    const { keyring, record } = entry;
    if (this.#isOver || !(keyring instanceof Cell)) {
      owner.release(keyring);
      throw transactionOver();
    }
    keyring.hold();
    this.#added.set(keyring, entry);
    return { cell: keyring, metadata: { id: record.id, name: record.name } };
  }

  remove(cell: Cell): void {
    this.#assertOpen();
    this.#removed.add(cell);
  }

  async #commit(): Promise<void> {
    const cells = [...this.#held, ...this.#added.keys()].filter(
      (cell) => !this.#removed.has(cell),
    );
    await Promise.all(cells.map(async (cell) => cell.flush()));
    const changed = cells.filter(
      (cell) => cell.isChanged && this.#held.has(cell),
    );
    const added = cells.flatMap((cell) => this.#added.get(cell) ?? []);
    const removed = [...this.#removed];
    const isIdle = changed.length + added.length + removed.length === 0;
    const saving = isIdle
      ? Promise.resolve()
      : this.#session.saveKeyrings({ added, changed, removed });
    for (const cell of cells) {
      cell.seal(saving);
    }
    await saving;
    for (const cell of cells) {
      this.#added.delete(cell);
    }
  }

  async #undo(cell: Cell): Promise<void> {
    await cell.flush().catch(() => undefined);
    if (cell.isChanged) {
      await cell.revert(this.#savedEntry(cell));
    }
    cell.release();
  }

  /** What the vault holds for a keyring, once the saves that are waiting have ended. */
  async #savedEntry(cell: Cell): Promise<LoadedEntry> {
    const session = this.#session;
    return session.inTurn(
      () =>
        session.saved.entries
          .filter(isLoaded)
          .find(({ keyring }) => keyring === cell) ??
        fail(Message.KeyringNotFound),
    );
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
