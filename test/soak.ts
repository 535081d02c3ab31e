// `yarn soak [seed] [part…]`: the models, the parsers and the crash trials, at length.
import { randomInt } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { bundleChild } from './crash/children.js';
import { runKills, runRivals } from './crash/trials.js';
import { runModel } from './model/run.js';
import { runParsers } from './proof/parsers/all.js';
import { runTransactionModel } from './transactions/run.js';

const OPERATIONS = 1_000_000;
const INPUTS_PER_PARSER = 500;
const TRANSACTION_SCENARIOS = 150;
const KILLS = 500;
const ADDITIONS = 150;

async function model(seed) {
  // The model provokes millions of errors, and their stacks are slow to write.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = process.env.SHRINK ? stackTraceLimit : 0;
  const total = {};
  for (let round = 0; !(total.operations >= OPERATIONS); round++) {
    const { resolved, faults, ...counts } = await runModel({
      seed: seed + round,
      scenarios: 500,
    });
    counts.resolved = Object.values(resolved).reduce(
      (sum, count) => sum + count,
    );
    for (const [name, count] of Object.entries({ ...counts, ...faults })) {
      total[name] = (total[name] ?? 0) + count;
    }
    console.log(`Model: ${total.operations} operations`);
  }
  Error.stackTraceLimit = stackTraceLimit;
  console.log('Model', total);
}

async function parsers(seed) {
  console.log('Parsers', await runParsers({ seed, runs: INPUTS_PER_PARSER }));
}

async function crashes(seed) {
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
}

async function transactions(seed) {
  console.log(
    'Transactions',
    await runTransactionModel({ seed, scenarios: TRANSACTION_SCENARIOS }),
  );
}

const PARTS = { model, parsers, crashes, transactions };

const args = process.argv.slice(2);
const seed = /^\d+$/u.test(args[0]) ? Number(args.shift()) : randomInt(2 ** 30);
if (
  !Number.isSafeInteger(seed) ||
  !args.every((name) => Object.hasOwn(PARTS, name))
) {
  throw new Error(
    'Usage: yarn soak [seed] [model] [parsers] [crashes] [transactions], where the seed is a whole number.',
  );
}
console.log(`Seed ${seed}`);
for (const name of args.length > 0 ? args : Object.keys(PARTS)) {
  await PARTS[name](seed);
}
console.log('Every guarantee held.');
