import assert from 'node:assert/strict';
import { setImmediate as drain } from 'node:timers/promises';

import fc from 'fast-check';
import { memoryStore } from 'keyward';

import { checkDisk, checkMemory } from './checks.js';
import { Machine, makeController } from './machine.js';
import { newKeyring } from './model.js';
import { OPERATIONS } from './operations.js';
import { SECRETS } from './secrets.js';
import { copyOf, Step } from './step.js';

const weighted = (weights) =>
  fc.oneof(
    ...Object.entries(weights).map(([value, weight]) => ({
      arbitrary: fc.constant(value),
      weight,
    })),
  );

const operation = fc.record({
  name: weighted({
    ...Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, 2])),
    addKeyring: 8,
    addAccounts: 4,
    addAccountsAt: 4,
    removeAccount: 4,
    unlock: 5,
    createVault: 1,
  }),
  a: fc.nat(999),
  b: fc.nat(999),
});

const move = fc.record({
  move: weighted({
    pass: 110,
    start: 40,
    fail: 14,
    lock: 4,
    restart: 2,
    abort: 2,
    veto: 2,
    callBack: 4,
  }),
  choice: fc.nat(11),
  ticks: fc.nat(40),
});

const step = fc.record({
  operations: fc.array(operation, { minLength: 1, maxLength: 6, size: 'max' }),
  moves: fc.array(move, { maxLength: 50, size: 'max' }),
  before: weighted({ unlock: 16, stay: 3, rival: 1 }),
});

const alone = (world, name) => new Step(world, [{ name, a: 0, b: 0 }]).run([]);

/** The vault after a crash has every acknowledged change, and at most one more. */
async function restart(world, pending, oldPassword) {
  world.machine.kill();
  await drain();
  const candidates = [...pending].flatMap((plan) => {
    const candidate = copyOf(world.model);
    try {
      plan.apply?.(candidate);
      return [candidate];
    } catch {
      return [];
    }
  });
  world.model = await checkDisk(
    world.disk,
    [world.model, ...candidates],
    oldPassword,
  );
  world.machine = new Machine(world.disk);
  world.tally.restarts += 1;
}

/** Another controller saves. Ours must be refused, and then catch up. */
async function rival(world) {
  const { controller } = makeController(world.disk);
  await controller.unlock({ password: world.model.password });
  const plan = OPERATIONS.addKeyring(
    world.model,
    SECRETS.findIndex(({ isDevice }) => isDevice),
    0,
  );
  plan.apply(world.model, await plan.run(controller));
  await controller.lock();

  const stale = world.machine.controller
    .changePassword('stale')
    .catch((error) => error);
  await alone(world, 'reload');
  assert.equal((await stale)?.code, 'vault-conflict');
  world.tally.conflicts += 1;
}

async function runScenario(steps, tally) {
  const disk = memoryStore();
  const first = [0, 3].map((secret) =>
    newKeyring(`first ${secret}`, secret, ''),
  );
  const password = 'first';
  await makeController(disk).controller.createVault({
    password,
    keyrings: first.map(({ secret }) => ({
      type: SECRETS[secret].type,
      options: SECRETS[secret].options,
    })),
  });
  const model = await checkDisk(
    disk,
    [{ password, keyrings: first }],
    password,
  );
  const world = { disk, model, tally, machine: new Machine(disk) };

  try {
    for (const { operations, moves, before } of steps) {
      if (before !== 'stay' && !world.machine.controller.state.isUnlocked) {
        await alone(world, 'unlock');
      }
      if (before === 'rival') {
        await rival(world);
      }
      const oldPassword = world.model.password;
      const running = new Step(world, operations);
      await running.run(moves);
      if (running.mustRestart) {
        await restart(world, running.pending, oldPassword);
      } else {
        await checkDisk(disk, [world.model], oldPassword);
        await checkMemory(world.machine, disk, world.model);
      }
      tally.steps += 1;
    }
  } finally {
    world.machine.kill();
  }
}

/** Runs seeded scenarios, throws on the first that breaks a guarantee, and counts what they did. */
export async function runModel({ seed, scenarios }) {
  const tally = {
    steps: 0,
    operations: 0,
    storeFailures: 0,
    locks: 0,
    restarts: 0,
    conflicts: 0,
    callBacks: 0,
    resolved: {},
  };
  await fc.assert(
    fc.asyncProperty(
      fc.array(step, { minLength: 1, maxLength: 20, size: 'max' }),
      (steps) => runScenario(steps, tally),
    ),
    {
      seed,
      numRuns: scenarios,
      unbiased: true,
      includeErrorInReport: true,
      endOnFailure: !process.env.SHRINK,
    },
  );
  return tally;
}
