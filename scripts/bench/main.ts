// Builds the package, and runs run.ts on it in a Node without tsx, whose
// transform and import hooks would skew the figures.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

import { filesUnder } from '../build/workspaces.js';
import { emit, withScratchBuild } from './scratch-build.js';

process.exitCode = await withScratchBuild((folder) => {
  const here = import.meta.dirname;
  const sources = filesUnder(here).filter((file) => file.endsWith('.ts'));
  emit(sources, here, join(folder, 'bench'));
  const { status } = spawnSync(
    process.execPath,
    ['--expose-gc', join(folder, 'bench/run.js'), ...process.argv.slice(2)],
    { stdio: 'inherit' },
  );
  return status ?? 1;
});
