// Writes api/, a report of each package's public API.
// With --check, it only shows how the committed reports differ.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { parseArgs } from 'node:util';

import ts from 'typescript';

import {
  entriesOf,
  readManifest,
  readWorkspaces,
  ROOT,
} from '../build/workspaces.js';
import { declarationsOf } from './program.js';
import type { Package } from './report.js';
import { reportsOf } from './report.js';

function packageAt(path: string, name: string, entries: string[]): Package {
  const source = `${path.replaceAll('\\', '/')}/src/`;
  return {
    name,
    source,
    entries: entries.sort().map((entry) => ({
      specifier: posix.join(name, entry),
      file: posix.join(source, `${entry === '.' ? 'index' : entry}.ts`),
    })),
  };
}

function readPackages(): Package[] {
  const workspaces = readWorkspaces();
  const rootEntries = entriesOf(readManifest(ROOT)).filter(
    (entry) => !workspaces.some(({ folder }) => entry.split('/')[1] === folder),
  );
  return [
    packageAt(ROOT, 'keyward', rootEntries),
    ...workspaces.map(({ path, manifest }) =>
      packageAt(
        path,
        manifest.name,
        entriesOf(manifest).filter((entry) => entry !== './internal'),
      ),
    ),
  ];
}

function readOptions(): ts.CompilerOptions {
  const file = ts.readJsonConfigFile(join(ROOT, 'tsconfig.json'), (path) =>
    ts.sys.readFile(path),
  );
  return ts.parseJsonSourceFileConfigFileContent(file, ts.sys, ROOT).options;
}

const { values } = parseArgs({ options: { check: { type: 'boolean' } } });
const packages = readPackages();
const program = declarationsOf(
  packages.flatMap(({ entries }) => entries.map(({ file }) => file)),
  readOptions(),
);
const reports = await reportsOf(program, packages);

const committed = join(ROOT, 'api');
const fresh = mkdtempSync(join(tmpdir(), 'keyward-api-'));
try {
  for (const [{ name }, text] of reports) {
    writeFileSync(join(fresh, `${posix.basename(name)}.txt`), text);
  }
  if (!values.check) {
    rmSync(committed, { recursive: true, force: true });
    cpSync(fresh, committed, { recursive: true });
  } else if (
    spawnSync('git', ['--no-pager', 'diff', '--no-index', 'api', fresh], {
      cwd: ROOT,
      stdio: 'inherit',
    }).status !== 0
  ) {
    console.error(
      'The public API differs from api/. If all that worked still works, run `yarn api` and commit the reports.',
    );
    process.exitCode = 1;
  }
} finally {
  rmSync(fresh, { recursive: true });
}
