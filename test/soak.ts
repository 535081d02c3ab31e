// `yarn soak [seed]`: the model, the parsers and the crash trials, at length.
import { randomInt } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { bundleChild } from './crash/children.js';
import { runKills, runRivals } from './crash/trials.js';
import { runModel } from './model/run.js';
import { runParsers } from './proof/parsers/all.js';

const OPERATIONS = 100_000;
const INPUTS_PER_PARSER = 500;
const KILLS = 500;
const ADDITIONS = 150;

const seed = Number(process.argv[2] ?? randomInt(2 ** 30));
if (!Number.isSafeInteger(seed)) {
  throw new Error('Usage: yarn soak [seed], where the seed is a whole number.');
}
console.log(`Seed ${seed}`);

const total = {};
for (let round = 0; !(total.operations >= OPERATIONS); round++) {
  const { resolved, ...counts } = await runModel({
    seed: seed + round,
    scenarios: 500,
  });
  counts.resolved = Object.values(resolved).reduce((sum, count) => sum + count);
  for (const [name, count] of Object.entries(counts)) {
    total[name] = (total[name] ?? 0) + count;
  }
  console.log(`Model: ${total.operations} operations`);
}
console.log('Model', total);
console.log('Parsers', await runParsers({ seed, runs: INPUTS_PER_PARSER }));

const scratch = mkdtempSync(join(tmpdir(), 'keyward-soak-'));
try {
  const bundle = await bundleChild(scratch);
  for (const mirrored of [false, true]) {
    const store = mirrored ? 'a mirror of two files' : 'a file';
    const trial = { bundle, scratch, mirrored };
    console.log(
      `Kills on ${store}`,
      await runKills({ ...trial, kills: KILLS / 2, seed }),
    );
    console.log(
      `Two writers on ${store}`,
      await runRivals({ ...trial, additions: ADDITIONS }),
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
console.log('Every guarantee held.');
