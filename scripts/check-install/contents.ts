import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative, sep } from 'node:path';

import { licenceProblems } from '../build/licences.js';
import { isInternal } from '../build/specifiers.js';
import {
  entriesOf,
  filesUnder,
  readManifest,
  ROOT,
} from '../build/workspaces.js';
import type { Project } from './project.js';
import { run } from './run.js';

const REQUIRED = ['LICENSE', 'README.md', 'package.json'];
const BUILT = /^dist\/(?!.*\.test\.)/u;
// The domain `.example` is reserved for documentation.
const REGISTRY_URL = /\/\/registry\.(?!example\b)/u;

function problemsOf(path: string, machine: string[]): string[] {
  const manifest = readManifest(path);
  const files = filesUnder(path)
    .map((file) => relative(path, file))
    .filter((file) => !file.startsWith('node_modules'));
  const namesMachine = (file: string): boolean => {
    const text = readFileSync(join(path, file), 'utf8');
    return (
      REGISTRY_URL.test(text) || machine.some((name) => text.includes(name))
    );
  };
  return [
    ...REQUIRED.filter((file) => !files.includes(file)).map(
      (file) => `${file} is missing.`,
    ),
    ...files
      .filter((file) => !REQUIRED.includes(file) && !BUILT.test(file))
      .map((file) => `${file} should not ship.`),
    ...files
      .filter(namesMachine)
      .map((file) => `${file} holds a local path or a registry's host.`),
    ...entriesOf(manifest)
      .filter((entry) => manifest.name === 'keyward' && isInternal(entry))
      .map((entry) => `${entry} should not be exported.`),
  ].map((problem) => `${manifest.name}: ${problem}`);
}

/** Checks the installed files, and the licences of all that came with them. */
export function checkContents({ folder, installed }: Project): void {
  const registry = new URL(run(folder, 'npm', 'config', 'get', 'registry'));
  const cache = run(folder, 'npm', 'config', 'get', 'cache');
  const machine = [
    // npm builds a git dependency in its cache.
    ...[ROOT, homedir(), cache].map((path) => path + sep),
    `//${registry.host}`,
  ];
  const problems = [
    ...installed.flatMap((path) => problemsOf(path, machine)),
    // Without the lockfile, the versions may be newer than those checked here.
    ...licenceProblems(folder),
  ];
  if (problems.length > 0) {
    throw new Error(problems.join('\n'));
  }
}
