import { readFile, realpath, stat } from 'node:fs/promises';
import { join, resolve, sep } from 'node:path';

import { invalidInput, isRecord } from '@keyward/keyring-api/internal';

import { quote } from './errors.js';
import { MAX_FILE_SIZE, notFound, tooLarge } from './loaders/loader.js';
import type { SnapLoader } from './loaders/loader.js';
import { leavesPackage, packagePath } from './loaders/package-path.js';
import { toPluginId } from './plugins/id.js';

/**
 * Loads snaps from the folders that the app names. A site chooses the id that
 * it asks for, so an id is never read as a path.
 *
 * @example
 * folderLoader({ 'local:hello': './snaps/hello' });
 */
export function folderLoader(folders: Record<string, string>): SnapLoader {
  if (
    !isRecord(folders) ||
    Object.values(folders).some((folder) => typeof folder !== 'string')
  ) {
    throw invalidInput(
      "`folders` must map snap ids to paths, such as { 'local:hello': './hello' }.",
    );
  }
  const roots = new Map(
    Object.entries(folders).map(([id, folder]) => [
      toPluginId(id) ?? id,
      resolve(folder),
    ]),
  );
  return async (snapId) => {
    const root = roots.get(snapId);
    if (root === undefined) {
      throw notFound(`The snap ${quote(snapId)}`);
    }
    return { readFile: async (path) => readInside(root, packagePath(path)) };
  };
}

async function readInside(root: string, path: string): Promise<Uint8Array> {
  // Node's own errors would show a site where the folder is.
  const missing = (): never => {
    throw notFound(`The snap's file ${quote(path)}`);
  };
  const realRoot = await realpath(root).catch(missing);
  const file = await realpath(join(realRoot, path)).catch(missing);
  if (!file.startsWith(join(realRoot, sep))) {
    throw leavesPackage(path);
  }
  const details = await stat(file).catch(missing);
  if (details.size > MAX_FILE_SIZE) {
    throw tooLarge(`The snap's file ${quote(path)}`, MAX_FILE_SIZE);
  }
  return details.isFile() ? readFile(file).catch(missing) : missing();
}
