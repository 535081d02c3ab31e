import { createHash, randomBytes } from 'node:crypto';
import { mkdir, readdir, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

import { unlessMissing } from './file-errors.js';

/**
 * Runs `work` with a path to write the next vault at, and to rename it from.
 *
 * This takes the place of a lock. A writer makes a folder of its own, then
 * removes every other writer's. Of any two, one is sure to see the other, whose
 * rename has then either happened or will fail with ENOENT. So nobody needs to
 * know whether a writer is dead, paused or at work, and no draft outlives a save.
 */
export async function withDraft(
  target: string,
  work: (draft: string) => Promise<void>,
): Promise<void> {
  const own = newDraftFolder(target);
  await mkdir(own, { mode: 0o700 });
  try {
    const folder = dirname(target);
    const prefix = draftPrefix(target);
    for (const name of await readdir(folder)) {
      if (name.startsWith(prefix) && name !== basename(own)) {
        await revoke(join(folder, name), target);
      }
    }
    await work(join(own, 'draft'));
  } finally {
    // What cannot be removed now is removed by the next write.
    await remove(own).catch(() => undefined);
  }
}

async function revoke(draftFolder: string, target: string): Promise<void> {
  if (process.platform !== 'win32') {
    return remove(draftFolder);
  }
  // Windows deletes by handle, which could follow a draft as it becomes the
  // vault. It will not move a folder while a file in it is open, so move first.
  const aside = newDraftFolder(target);
  await unlessMissing(rename(draftFolder, aside));
  return remove(aside);
}

async function remove(folder: string): Promise<void> {
  await rm(folder, { recursive: true, force: true });
}

function newDraftFolder(target: string): string {
  const name = draftPrefix(target) + randomBytes(12).toString('hex');
  return join(dirname(target), name);
}

// Hashed, as the name may be long; folded, as macOS and Windows fold names.
function draftPrefix(target: string): string {
  const name = basename(target).normalize('NFC').toLowerCase();
  const hash = createHash('sha256').update(name).digest('hex');
  return `.keyward-${hash.slice(0, 16)}-`;
}
