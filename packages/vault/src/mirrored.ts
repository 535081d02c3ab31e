import { invalidInput } from '@keyward/keyring-api/internal';

import { revisionOf } from './envelope.js';
import { isIntact, isStaged, newest, staged } from './mirror-copies.js';
import { Side } from './mirror-side.js';
import { assertWrite, storeFailed } from './store-checks.js';
import { vaultConflict } from './store.js';
import type { VaultStore } from './store.js';

/** How often a step is tried while other writers keep changing a side. */
const MAX_ROUNDS = 10;

type Stored = string | undefined;

type Reading = { found: Stored } | { failure: unknown };

/** What each side held, and the vault that this amounts to. */
type View = { main: Stored; spare: Stored; vault: Stored };

/**
 * Keeps the same vault in two stores, opens the newest intact copy and heals
 * the other. Everything that shares the two must give them in the same order.
 *
 * @example
 * const store = mirroredStore(chromeStore(), indexedDbStore());
 */
export function mirroredStore(a: VaultStore, b: VaultStore): VaultStore {
  const mirror = new Mirror(new Side(a, 'first'), new Side(b, 'second'));
  if (a === b) {
    throw invalidInput('mirroredStore needs two different stores.');
  }
  return {
    read: async () => mirror.read(),
    write: async (vault, expected) => mirror.write(vault, expected),
  };
}

/**
 * A save stages the vault in the spare, swaps it into the main store, and then
 * unmarks the spare. The swap alone decides. Before it, the staged copy does not
 * count; after it, neither side holds the old vault, whatever fails next.
 */
class Mirror {
  readonly #main: Side;

  readonly #spare: Side;

  #writesUnderWay = 0;

  constructor(main: Side, spare: Side) {
    this.#main = main;
    this.#spare = spare;
  }

  async read(): Promise<Stored> {
    const spare = await attempt(this.#spare);
    const main = await attempt(this.#main);
    if ('failure' in main) {
      return survivor(spare, main.failure);
    }
    if ('failure' in spare) {
      return survivor(main, spare.failure);
    }
    const view = await this.#view(main.found, spare.found, false);
    if (this.#writesUnderWay === 0) {
      void tryTo(async () => this.#heal(view));
    }
    return view.vault;
  }

  async write(vault: string, expected: Stored): Promise<void> {
    assertWrite(vault, expected);
    this.#writesUnderWay += 1;
    try {
      for (let round = 0; round < MAX_ROUNDS; round += 1) {
        const view = await this.#look();
        if (view.vault !== expected) {
          break;
        }
        if (await this.#stage(vault, view)) {
          return await this.#commit(vault, view);
        }
      }
      throw vaultConflict();
    } finally {
      this.#writesUnderWay -= 1;
    }
  }

  async #look(isRecheck = false): Promise<View> {
    // In this order, a save between the reads cannot make `main` look behind.
    const spare = await this.#spare.read();
    return this.#view(await this.#main.read(), spare, isRecheck);
  }

  async #view(main: Stored, spare: Stored, isRecheck: boolean): Promise<View> {
    const found = newest(main, spare);
    if (found) {
      return { main, spare, vault: found.vault };
    }
    if (!isRecheck) {
      return this.#look(true);
    }
    throw storeFailed(
      "The mirror's stores hold different vaults, and nothing tells which is newer. Both were left as they are. Open each by itself, then copy the one to keep over the other.",
    );
  }

  /** Resolves to false if someone else changed a side meanwhile. */
  async #stage(vault: string, view: View): Promise<boolean> {
    if (view.vault === undefined) {
      // There is no old vault to get rid of, and a store cannot be emptied again.
      return true;
    }
    // The spare must not be overwritten while it has the only good copy.
    if (
      view.main !== view.vault &&
      !(await this.#main.swapInTime(view.vault, view.main))
    ) {
      return false;
    }
    try {
      return await this.#spare.swapInTime(staged(vault), view.spare);
    } catch (error) {
      await this.#unstage(vault, view);
      throw error;
    }
  }

  async #commit(vault: string, view: View): Promise<void> {
    try {
      // No deadline: if this landed after one, a rejected change would surface.
      if (!(await this.#main.swap(vault, view.vault))) {
        throw vaultConflict();
      }
    } catch (error) {
      // If this read fails the spare stays staged, which suits either outcome.
      const found = await this.#main.read();
      if (found !== vault) {
        await this.#unstage(vault, view);
        throw found === staged(vault)
          ? storeFailed(
              "The mirror's two stores are the same place, so nothing was saved. Give each its own file, key or database.",
            )
          : error;
      }
    }
    const held = view.vault === undefined ? undefined : staged(vault);
    await tryTo(async () => {
      if (!(await this.#spare.swapInTime(vault, held))) {
        await this.#converge(vault);
      }
    });
  }

  async #unstage(vault: string, view: View): Promise<void> {
    const before = needsOwnSpare(view) ? view.spare : view.vault;
    await tryTo(async () => {
      if (before !== undefined) {
        await this.#spare.swapInTime(before, staged(vault));
      }
      await this.#converge();
    });
  }

  /** For when another context may have written to the spare during a save. */
  async #converge(saved?: string): Promise<void> {
    for (let round = 0; round < MAX_ROUNDS; round += 1) {
      const spare = await this.#spare.read();
      const main = await this.#main.read();
      const isDone = await (saved !== undefined && main === saved
        ? this.#spare.swapInTime(saved, spare)
        : this.#heal({ main, spare, vault: newest(main, spare)?.vault }));
      if (isDone) {
        return;
      }
    }
  }

  /** Resolves to false if someone else changed a side meanwhile. */
  async #heal(view: View): Promise<boolean> {
    const { main, spare, vault } = view;
    if (main === spare || !isIntact(vault)) {
      return true;
    }
    if (main !== vault && !(await this.#main.swapInTime(vault, main))) {
      return false;
    }
    return (
      spare === vault ||
      needsOwnSpare(view) ||
      this.#spare.swapInTime(vault, spare)
    );
  }
}

async function attempt(side: Side): Promise<Reading> {
  return side.read().then(
    (found) => ({ found }),
    (failure: unknown) => ({ failure }),
  );
}

/**
 * A save needs both sides, so either has every acknowledged change. A staged
 * copy does not do: only the side that failed knows if its save went through.
 */
function survivor(reading: Reading, failure: unknown): string {
  if (
    'found' in reading &&
    isIntact(reading.found) &&
    !isStaged(reading.found)
  ) {
    return reading.found;
  }
  throw failure;
}

/**
 * Whether the spare's text should stay, rather than become a copy of the vault.
 * It may be staged for an upgrade of MetaMask's vault: were that put back and
 * the upgrade then cut short, no revision would tell which side is newer.
 */
function needsOwnSpare({ spare, vault }: View): boolean {
  return isIntact(vault)
    ? revisionOf(vault) === 0 && isIntact(spare)
    : spare !== undefined;
}

/** For tidying that does not change an outcome. What fails, a later read heals. */
async function tryTo(tidy: () => Promise<unknown>): Promise<void> {
  await tidy().catch(() => undefined);
}
