import type { KeyringError } from '@keyward/keyring-api';
import {
  readOptions,
  toKeyringError,
  withTimeout,
} from '@keyward/keyring-api/internal';

import { readDuration } from '../duration.js';
import { overLimit } from '../errors.js';
import type { Snap } from '../snap.js';

/** A snap that was asked, and gave no usable answer. */
export type SnapFailure = { snapId: string; error: KeyringError };

export type LookupOptions = {
  /** Milliseconds after which the snaps that have not answered are left out. */
  timeout?: number;
};

export function readTimeout(options: unknown, fallback: number): number {
  const { timeout } = readOptions(options, ['timeout'], 'A look-up');
  return readDuration(timeout, 'timeout', fallback);
}

export function failure(snapId: string, error: unknown): SnapFailure {
  const message = `The snap ${snapId} failed. See \`cause\`.`;
  return { snapId, error: toKeyringError(error, 'device-failed', message) };
}

/** Asks all at once, so that one that is slow or broken costs only its own answer. */
export async function askAll<Answer>(
  snaps: readonly Snap[],
  timeout: number,
  ask: (snap: Snap) => Promise<Answer>,
): Promise<{ answers: Answer[]; failures: SnapFailure[] }> {
  const outcomes = await Promise.all(
    snaps.map(async (snap) => {
      const late = (): Error =>
        overLimit(
          `The snap ${snap.id} did not answer in ${timeout} ms. Ask again, or raise \`timeout\`.`,
        );
      try {
        return {
          answers: [await withTimeout(ask(snap), timeout, late)],
          failures: [],
        };
      } catch (error) {
        return { answers: [], failures: [failure(snap.id, error)] };
      }
    }),
  );
  return {
    answers: outcomes.flatMap(({ answers }) => answers),
    failures: outcomes.flatMap(({ failures }) => failures),
  };
}
