import { KeyringType } from '@keyward/keyring-api';
import { invalidInput } from '@keyward/keyring-api/internal';

import type { Cell } from './cell.js';
import { isViewOf, viewOf } from './classic-view.js';
import { memberOf } from './classic.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';
import { fail } from './errors.js';
import type { Keyrings } from './keyrings.js';
import type { Entry } from './transaction.js';
import type { KeyringEntry, RestrictedController } from './types.js';

type Callback<Argument, Result> = (argument: Argument) => Promise<Result>;

export async function withKeyring<Result>(
  keyrings: Keyrings,
  selector: unknown,
  callback: Callback<KeyringEntry, Result>,
  options: unknown,
): Promise<Result> {
  assertCallback(callback);
  const named = memberOf(selector, 'type');
  const type =
    keyrings.select(selector)?.cell.type ??
    (typeof named === 'string' ? named : fail(Message.KeyringNotFound));

  return keyrings.transact([type], async (transaction) => {
    // Chosen again, as the calls that went first may have added or removed it.
    let entry = keyrings.select(selector);
    if (entry?.cell.type === type) {
      await transaction.include(entry.cell);
    } else if (type === named && memberOf(options, 'createIfMissing')) {
      entry = await transaction.add(type, memberOf(options, 'createWithData'));
    } else {
      fail(Message.KeyringNotFound);
    }
    const { cell } = entry;
    const hadAccounts = cell.getAccounts().length > 0;
    const result = await callback(toClassicEntry(entry));
    assertNoLeak(result, [entry]);
    await cell.flush();
    if (hadAccounts && cell.getAccounts().length === 0) {
      if (!isPrimary(cell, keyrings.entries())) {
        transaction.remove(cell);
      }
    }
    return result;
  });
}

export async function withKeyringUnsafe<Result>(
  keyrings: Keyrings,
  selector: unknown,
  callback: Callback<KeyringEntry, Result>,
): Promise<Result> {
  assertCallback(callback);
  const entry = keyrings.select(selector) ?? fail(Message.KeyringNotFound);
  const result = await callback(toClassicEntry(entry));
  assertNoLeak(result, [entry]);
  return result;
}

export async function withController<Result>(
  keyrings: Keyrings,
  callback: Callback<RestrictedController, Result>,
): Promise<Result> {
  assertCallback(callback);
  return keyrings.transact(keyrings.types, async (transaction) => {
    const seen = keyrings.entries();
    let entries = [...seen];
    for (const { cell } of seen) {
      await transaction.include(cell);
    }
    const result = await callback({
      get keyrings() {
        return Object.freeze(entries.map(toClassicEntry));
      },
      async addNewKeyring(type, data) {
        const entry = await transaction.add(type, data);
        seen.push(entry);
        entries.push(entry);
        return toClassicEntry(entry);
      },
      async removeKeyring(id) {
        const { cell } =
          entries.find(({ metadata }) => metadata.id === id) ??
          fail(Message.KeyringNotFound);
        if (isPrimary(cell, entries)) {
          fail(Message.CannotRemovePrimaryKeyring);
        }
        transaction.remove(cell);
        entries = entries.filter((entry) => entry.cell !== cell);
      },
    });
    assertNoLeak(result, seen);
    return result;
  });
}

function toClassicEntry({ cell, metadata }: Entry): KeyringEntry {
  return { keyring: viewOf(cell), metadata };
}

function isPrimary(cell: Cell, [first]: readonly Entry[]): boolean {
  return first?.cell === cell && cell.type === KeyringType.Hd;
}

function assertNoLeak(result: unknown, entries: readonly Entry[]): void {
  if (entries.some(({ cell }) => isViewOf(cell, result))) {
    fail(Message.UnsafeDirectKeyringAccess);
  }
}

function assertCallback(callback: unknown): void {
  if (typeof callback !== 'function') {
    throw invalidInput('`operation` must be a function.');
  }
}
