import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { isRecord } from '@keyward/keyring-api/internal';

type Compiler = {
  buildSync(options: object): { outputFiles: [{ text: string }] };
};

let compiled: string | undefined;

/** The script that a snap's process runs. */
export function childEntry(): string {
  const here = fileURLToPath(import.meta.url);
  if (!here.endsWith('.ts')) {
    return join(dirname(here), 'node-child.js');
  }
  compiled ??= compile(dirname(here));
  return compiled;
}

/** In Keyward's own checkout there is only TypeScript, which a bare Node cannot run. */
function compile(sourceFolder: string): string {
  const esbuild: unknown = createRequire(import.meta.url)('esbuild');
  if (!isCompiler(esbuild)) {
    throw new Error('Running snaps from source needs esbuild.');
  }
  const [{ text }] = esbuild.buildSync({
    entryPoints: [join(sourceFolder, 'node-child.ts')],
    bundle: true,
    format: 'esm',
    platform: 'node',
    write: false,
  }).outputFiles;
  const folder = join(sourceFolder, '../node_modules/.cache');
  const hash = createHash('sha256').update(text).digest('hex');
  const file = join(folder, `snap-${hash.slice(0, 16)}.mjs`);
  if (!existsSync(file)) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(`${file}.${process.pid}`, text);
    renameSync(`${file}.${process.pid}`, file);
  }
  return file;
}

function isCompiler(value: unknown): value is Compiler {
  return isRecord(value) && typeof value.buildSync === 'function';
}
