// Every write of a vault goes through here, the controller's and a mirror's alike.
import type { KeyringError } from '@keyward/keyring-api';

import type { GuardedStore, WriteReply } from './guarded-store.js';
import { headerOf } from './inspect.js';
import { storeFailed } from './store-checks.js';
import { vaultConflict } from './store.js';
import type { Stored } from './store.js';
import {
  judgeWrite,
  StoreAnswer,
  UNREADABLE,
  WriteOutcome,
} from './write-outcome.js';
import type { WriteEvidence } from './write-outcome.js';

const READ_BACK_ATTEMPTS = 3;

export type Write = {
  vault: string;
  /** What the store holds now. */
  expected: Stored;
  /** The last good vault, which is put back if this write goes wrong. */
  previous: Stored;
  /** Set this if giving up would do harm, because the write could land afterwards. */
  hasNoTimeout?: boolean;
};

export type WriteFailure = {
  outcome: Exclude<WriteOutcome, WriteOutcome.Saved>;
  error: KeyringError;
  /** What the store held right after the write. */
  found: WriteEvidence['found'];
  /** Present if this write may have left damage in the store, in place of `previous`. */
  damage?: Damage;
};

type Damage = { text: Stored };

type Attempt = WriteReply &
  Pick<WriteEvidence, 'found'> & { outcome: WriteOutcome };

/**
 * Writes a vault, reads it back, and puts the previous one back if the store
 * spoiled it. Resolves to undefined if the vault is saved. It never rejects.
 */
export async function writeAndVerify(
  store: GuardedStore,
  write: Write,
): Promise<WriteFailure | undefined> {
  const { outcome, found, answer, error } = await attempt(store, write);
  const cause = error?.cause ?? error;
  switch (outcome) {
    case WriteOutcome.Saved:
      return undefined;
    case WriteOutcome.Conflict:
      return { outcome, found, error: vaultConflict() };
    case WriteOutcome.Refused:
      return {
        outcome,
        found,
        error: error ?? storeFailed(`${store.name} refused the vault.`),
      };
    case WriteOutcome.Unknown: {
      const problem =
        answer === StoreAnswer.TimedOut
          ? `did not answer a write in ${store.timeoutSeconds} seconds`
          : 'could not confirm the save';
      const message = `${store.name} ${problem}, so it may or may not keep the change. Unlock again to load what it holds, then check.`;
      return { outcome, found, error: storeFailed(message, cause) };
    }
    case WriteOutcome.Torn: {
      const torn = found === UNREADABLE ? undefined : found;
      return repairTornWrite(store, write.previous, torn, cause);
    }
    case WriteOutcome.Unreadable:
      return takeBackUnreadableWrite(store, write);
  }
}

async function attempt(
  store: GuardedStore,
  { vault, expected, hasNoTimeout }: Omit<Write, 'previous'>,
): Promise<Attempt> {
  const reply = await (hasNoTimeout
    ? store.writeWithoutTimeout(vault, expected)
    : store.write(vault, expected));
  const found = await store
    .read(READ_BACK_ATTEMPTS)
    .catch((): typeof UNREADABLE => UNREADABLE);
  const outcome = judgeWrite({ vault, expected, answer: reply.answer, found });
  return { ...reply, found, outcome };
}

async function repairTornWrite(
  store: GuardedStore,
  previous: Stored,
  torn: Stored,
  cause: unknown,
): Promise<WriteFailure> {
  const failure = (result: string, damage?: Damage): WriteFailure => ({
    outcome: WriteOutcome.Torn,
    found: torn,
    error: storeFailed(
      `${store.name} kept only part of the vault, or none of it, ${result}`,
      cause,
    ),
    damage,
  });
  const takenBack =
    'so the change was taken back. Check its free space, then try again.';
  if (torn === previous) {
    return failure(takenBack);
  }
  if (previous === undefined) {
    // A store cannot be emptied again, so a torn first vault stays until the next write.
    return failure(takenBack, { text: torn });
  }
  const repair = await attempt(store, { vault: previous, expected: torn });
  // After a conflict, another writer has replaced the damage with a vault of their own.
  if (wasPutBack(repair) || repair.outcome === WriteOutcome.Conflict) {
    return failure(takenBack);
  }
  return failure(
    'and the last vault could not be put back. Keep the app open, as it may have the only copy. Check the free space, then save or unlock again.',
    damageLeftBy(repair) ?? { text: torn },
  );
}

/** Some stores take a value that they can never return, such as a row over 2 MB on Android. */
async function takeBackUnreadableWrite(
  store: GuardedStore,
  { vault, previous }: Write,
): Promise<WriteFailure> {
  const repair =
    previous === undefined
      ? undefined
      : await attempt(store, { vault: previous, expected: vault });
  const isTakenBack = repair !== undefined && wasPutBack(repair);
  const result = isTakenBack
    ? 'so the change was taken back. The vault may be too large for it. Try again, or use another store.'
    : 'and may or may not keep the change. Keep the app open until it can be read again, as the app may have the only copy.';
  return {
    outcome: isTakenBack ? WriteOutcome.Unreadable : WriteOutcome.Unknown,
    found: UNREADABLE,
    error: storeFailed(
      `${store.name} took the vault but could not read it back, ${result}`,
    ),
    damage: damageLeftBy(repair),
  };
}

/** If the store accepted the previous vault and still cannot be read, nothing more can be done. */
function wasPutBack({ outcome }: Attempt): boolean {
  return outcome === WriteOutcome.Saved || outcome === WriteOutcome.Unreadable;
}

function damageLeftBy(repair: Attempt | undefined): Damage | undefined {
  return repair?.outcome === WriteOutcome.Torn &&
    repair.found !== UNREADABLE &&
    headerOf(repair.found) === undefined
    ? { text: repair.found }
    : undefined;
}
