import { rename } from 'node:fs/promises';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { invalidInput } from '@keyward/keyring-api/internal';

import { withDraft } from './file-draft.js';
import { hasCode, isInUse } from './file-errors.js';
import { ownerOf } from './file-owner.js';
import {
  assertNotReadOnly,
  flushDirectoryEntry,
  prepareTarget,
} from './file-path.js';
import { assertFileSize, readText, writeText } from './file-text.js';
import { assertWrite, orStoreFailed } from './store-checks.js';
import { vaultConflict } from './store.js';
import type { VaultStore } from './store.js';

const MAX_ATTEMPTS = 14;
const MIN_PAUSE_MS = 4;
const MAX_PAUSE_MS = 2_000;

/**
 * Keeps the vault in a file, which any number of processes may share. Node only.
 *
 * @example
 * new KeyringController({ keyringBuilders, store: fileStore('vault.json') });
 */
export function fileStore(path: string): VaultStore {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw invalidInput(
      "`path` must be the path of the vault's file, such as 'vault.json'.",
    );
  }
  const file = resolve(path);
  return {
    read: async () =>
      orStoreFailed(
        `${file} could not be read. Check its permissions and see \`cause\`, then try again.`,
        async () => withRetries(async () => readText(file), isInUse),
      ),
    write: async (vault, expected): Promise<void> => {
      assertWrite(vault, expected);
      assertFileSize(Buffer.byteLength(vault), file);
      await orStoreFailed(
        `${file} could not be saved. Check its folder's permissions and free space and see \`cause\`, then try again.`,
        async () => {
          const target = await withRetries(
            async () => replaceFile(file, vault, expected),
            isContention,
          );
          await flushDirectoryEntry(target);
        },
      );
    },
  };
}

/** Makes one attempt at a save, and resolves to the real path of the file. */
async function replaceFile(
  file: string,
  vault: string,
  expected: string | undefined,
): Promise<string> {
  // This is checked early too, so that a stale writer removes nobody's draft.
  await assertFileHolds(file, expected);
  await assertNotReadOnly(file);
  const target = await prepareTarget(file);
  await withDraft(target, async (draft) => {
    await assertFileHolds(target, expected);
    await writeText(draft, vault, await ownerOf(target));
    await rename(draft, target);
  });
  return target;
}

async function assertFileHolds(
  file: string,
  expected: string | undefined,
): Promise<void> {
  if ((await readText(file)) !== expected) {
    throw vaultConflict();
  }
}

/** Whether another writer removed our draft, or wrote to its draft folder while we were removing it. */
function isContention(error: unknown): boolean {
  return hasCode(error, 'ENOENT', 'ENOTEMPTY') || isInUse(error);
}

/** The pauses are random and grow, so that one of several competing writers gets through. */
async function withRetries<Result>(
  work: () => Promise<Result>,
  isTemporary: (error: unknown) => boolean,
): Promise<Result> {
  for (let attempt = 1; ; attempt += 1) {
    const start = performance.now();
    try {
      return await work();
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !isTemporary(error)) {
        throw error;
      }
    }
    const duration = Math.max(performance.now() - start, MIN_PAUSE_MS);
    await sleep(
      Math.random() * Math.min(duration * 2 ** attempt, MAX_PAUSE_MS),
    );
  }
}
