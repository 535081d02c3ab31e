// The tools live apart from the projects, where their own dependencies could
// stand in for one that Keyward forgot to declare.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { run } from './run.js';

const NODE_MAJORS = [20, 24];

// The npm package `node` only fetches this one, with an install script.
const NODE_PACKAGE = `node-${process.platform}-${process.arch}`.replace(
  'darwin-arm64',
  'bin-darwin-arm64',
);

export type Tools = { folder: string; nodes: string[] };

export function installTools(folder: string): Tools {
  const dependencies: Record<string, string> = {
    '@arethetypeswrong/cli': '0.18',
    publint: '0.3',
    vite: '8',
    webpack: '5',
  };
  const nodes = NODE_MAJORS.map((major) => {
    if (process.version.startsWith(`v${major}.`)) {
      return process.execPath;
    }
    dependencies[`node${major}`] = `npm:${NODE_PACKAGE}@${major}`;
    return join(folder, `node_modules/node${major}/bin/node`);
  });
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ dependencies }));
  const flags = ['--ignore-scripts', '--no-bin-links', '--no-audit'];
  run(folder, 'npm', 'install', ...flags);
  return { folder, nodes };
}

/** Has publint and are-the-types-wrong judge a tarball. */
export function lintTarball({ folder }: Tools, tarball: string): void {
  const tool = (file: string, ...args: string[]): string =>
    run(folder, process.execPath, join('node_modules', file), ...args);
  tool('publint/src/cli.js', 'run', tarball, '--strict');
  tool('@arethetypeswrong/cli/dist/index.js', tarball, '--profile', 'esm-only');
}
