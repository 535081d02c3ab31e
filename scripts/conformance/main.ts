// Checks the keyrings and simulators against vendors' test data:
// yarn conformance <folder> [set...]
import { statSync } from 'node:fs';
import { resolve } from 'node:path';

import { runSets } from './run.js';
import type { ConformanceSet } from './set.js';
import * as registered from './sets.js';

async function main([given, ...names]: string[]): Promise<number> {
  const sets: ConformanceSet[] = Object.values(registered);
  const known = sets.map(({ name }) => name);
  if (given === undefined || names.some((name) => !known.includes(name))) {
    console.error(`Usage: yarn conformance <folder> [${known.join('] [')}]`);
    return 2;
  }
  // Yarn runs scripts in the root, and says here where it was called.
  const folder = resolve(process.env.INIT_CWD ?? '.', given);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
    console.error(`${folder} is not a folder. Name the one with the vectors.`);
    return 2;
  }
  const chosen = sets.filter(
    ({ name }) => names.length === 0 || names.includes(name),
  );
  return (await runSets(chosen, folder, console.log)) > 0 ? 1 : 0;
}

process.exitCode = await main(process.argv.slice(2));
