// An app outside the checkout: Keyward installed, and the code that uses it.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import ts from 'typescript';

import { isInternal } from '../build/specifiers.js';
import {
  declaredBy,
  entriesOf,
  filesUnder,
  readManifest,
  ROOT,
} from '../build/workspaces.js';
import { run } from './run.js';

export type Project = {
  folder: string;
  /** The folders of Keyward's installed packages. */
  installed: string[];
};

function readmeExample(): string {
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  const code = /^```ts\r?\n(.*?)^```/msu.exec(readme)?.[1];
  if (code === undefined) {
    throw new Error('README.md has no `ts` block to run.');
  }
  return code;
}

/** With separate packages, the app has its own copy of the root's two entries. */
function withSeparatePackages(code: string): string {
  return code
    .replaceAll("'keyward'", "'./index.js'")
    .replaceAll("'keyward/polyfills'", "'./polyfills.js'")
    .replaceAll("'keyward/", "'@keyward/");
}

function transpile(code: string, module: ts.ModuleKind): string {
  const compilerOptions = { module, target: ts.ScriptTarget.ES2022 };
  return ts.transpileModule(code, { compilerOptions }).outputText;
}

/** Installs `specs` with npm, and writes each app as TypeScript and as JavaScript. */
export function createProject(folder: string, specs: string[]): Project {
  const write = (name: string, text: string): void =>
    writeFileSync(join(folder, name), text);
  mkdirSync(folder);
  write('package.json', '{ "type": "module" }');
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', ...specs);

  const names = declaredBy(readManifest(folder));
  const installed = names.map((name) => join(folder, 'node_modules', name));
  const entries = installed
    .map(readManifest)
    .flatMap((manifest) =>
      entriesOf(manifest).map((entry) => manifest.name + entry.slice(1)),
    )
    .filter((entry) => !isInternal(entry));

  const isSeparate = !names.includes('keyward');
  const files = [
    ...filesUnder(join(import.meta.dirname, 'apps')),
    ...(isSeparate ? filesUnder(join(ROOT, 'src')) : []),
  ];
  const sources = {
    ...Object.fromEntries(
      files.map((file) => [basename(file, '.ts'), readFileSync(file, 'utf8')]),
    ),
    readme: readmeExample(),
    entries: entries
      .map((entry, index) => `export * as entry${index} from '${entry}';`)
      .join('\n'),
  };
  for (const [name, source] of Object.entries(sources)) {
    const code = isSeparate ? withSeparatePackages(source) : source;
    write(`${name}.ts`, code);
    write(`${name}.js`, transpile(code, ts.ModuleKind.ESNext));
    // CommonJS has no top-level await, and exits quietly if a promise hangs.
    write(
      `${name}.cjs`,
      `process.exitCode = 1;
      (async () => {\n${transpile(code, ts.ModuleKind.CommonJS)}
      process.exitCode = 0; })();`,
    );
  }
  return { folder, installed };
}
