// Needs no test runner, so that a script can run it for longer.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

import { HDNodeWallet } from 'ethers';
import fc from 'fast-check';
import { KeyringError, KeyringType, memoryStore } from 'keyward';
import type { VaultStore } from 'keyward';

import { startChild } from './children.js';
import { controllerOn, storeAt } from './wallet.js';
import type { Contents } from './wallet.js';

const PHRASE = `${'test '.repeat(11)}junk`;
const FIRST: Contents = { password: 'first', accounts: 1 };

type Trial = {
  /** From `bundleChild`. */
  bundle: string;
  /** Where to make the trial's own folder. */
  scratch: string;
  mirrored: boolean;
};

export type KillFigures = {
  kills: number;
  acknowledged: number;
  /** Kills after a change was stored, but before it was acknowledged. */
  storedUnacknowledged: number;
  /** Kills that left a draft's folder, or a mirror's sides unequal. */
  leftUnfinished: number;
};

const parent = HDNodeWallet.fromPhrase(PHRASE, '', "m/44'/60'/0'/0");
const derived: string[] = [];

function firstAddresses(count: number): string[] {
  while (derived.length < count) {
    derived.push(parent.deriveChild(derived.length).address.toLowerCase());
  }
  return derived.slice(0, count);
}

/** Kills children that are changing one vault, and checks it after each. */
export async function runKills(
  trial: Trial & { kills: number; seed: number },
): Promise<KillFigures> {
  const { folder, paths } = await createVault(trial);
  const moments = fc.sample(
    fc.noBias(fc.record({ lines: fc.nat(10), ms: fc.nat(12) })),
    { seed: trial.seed, numRuns: trial.kills },
  );
  const figures = {
    kills: 0,
    acknowledged: 0,
    storedUnacknowledged: 0,
    leftUnfinished: 0,
  };
  let held = FIRST;
  let earlier = 'never used';
  // Passwords whose change was cut short. Until the next save, a draft may be under one.
  let unsettled: string[] = [];

  for (const { lines, ms } of moments) {
    const name = `seed ${trial.seed}, kill ${figures.kills}`;
    const child = startChild(trial.bundle, { paths, name, ...held });
    await child.heard(1 + lines);
    await sleep(ms);
    await child.kill();
    figures.kills += 1;

    let pending: Contents | undefined;
    for (const { trying, done } of child.reports) {
      pending = trying;
      if (done) {
        earlier = done.password === held.password ? earlier : held.password;
        held = done;
        unsettled = [];
        figures.acknowledged += 1;
      }
    }

    // On a copy, so that the next child meets the files as the kill left them.
    const copy = storeAt(paths, (path) => memoryStore(textOf(path)));
    const latest = [held.password, (pending ?? held).password];
    const [found, ...others] = await openings(copy, [earlier, ...latest]);
    assert.ok(found && others.length === 0, `${name}: one password must open`);
    const match = [held, pending].find(
      (contents) =>
        contents?.password === found.password &&
        firstAddresses(contents.accounts).join() === found.addresses.join(),
    );
    assert.ok(match, `${name}: an acknowledged change is missing`);

    unsettled.push(...latest);
    await assertNoOldCopy(folder, unsettled, name);
    figures.storedUnacknowledged += Number(match === pending);
    figures.leftUnfinished += Number(!isTidy(folder, paths));
    held = match;
  }

  const last = { paths, name: 'last', ...held, additions: 1 };
  await startChild(trial.bundle, last).finish();
  assert.ok(isTidy(folder, paths), 'A finished save must leave nothing over');
  await assertNoOldCopy(folder, [held.password], last.name);
  rmSync(folder, { recursive: true });
  return figures;
}

/** Has two processes add accounts to one vault at once, retrying on conflicts. */
export async function runRivals(
  trial: Trial & { additions: number },
): Promise<{ added: number; conflicts: number }> {
  const { folder, paths } = await createVault(trial);
  const { bundle, additions } = trial;
  const rivals = ['one', 'other'].map((name) =>
    startChild(bundle, { paths, name, additions, ...FIRST }),
  );
  try {
    await Promise.all(rivals.map(async (child) => child.heard(1)));
    await Promise.all(rivals.map(async (child) => child.finish()));
  } finally {
    await Promise.all(rivals.map(async (child) => child.kill()));
  }

  const reports = rivals.flatMap((child) => child.reports);
  const added = reports.flatMap((report) => report.added ?? []);
  const all = firstAddresses(1 + 2 * additions);
  // A lost update would show as one address given to both.
  assert.equal(added.sort().join(), all.slice(1).sort().join());
  assert.ok(isTidy(folder, paths), 'Finished saves must leave nothing over');
  const [found] = await openings(storeAt(paths), [FIRST.password]);
  assert.equal(found?.addresses.join(), all.join());
  rmSync(folder, { recursive: true });
  const conflicts = reports.filter((report) => report.conflict).length;
  return { added: added.length, conflicts };
}

async function createVault({ scratch, mirrored }: Trial) {
  const folder = mkdtempSync(join(scratch, 'trial-'));
  const names = mirrored ? ['a.json', 'b.json'] : ['vault.json'];
  const paths = names.map((name) => join(folder, name));
  await controllerOn(storeAt(paths)).createVault({
    password: FIRST.password,
    keyrings: [{ type: KeyringType.Hd, options: { mnemonic: PHRASE } }],
  });
  return { folder, paths };
}

/** The passwords that open the store, each with the accounts that it shows. */
async function openings(store: VaultStore, passwords: string[]) {
  const found = [];
  for (const password of new Set(passwords)) {
    const controller = controllerOn(store);
    try {
      await controller.unlock({ password });
      const addresses = controller.listAccounts().map((one) => one.address);
      found.push({ password, addresses });
    } catch (error) {
      if (!(error instanceof KeyringError) || error.code !== 'wrong-password') {
        throw error;
      }
    }
  }
  return found;
}

async function assertNoOldCopy(
  folder: string,
  passwords: string[],
  name: string,
): Promise<void> {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  for (const entry of entries.filter((one) => one.isFile())) {
    const text = textOf(join(entry.parentPath, entry.name));
    const isCutShort = entry.name === 'draft' && !text.includes('"checksum"');
    assert.ok(
      isCutShort || (await openings(memoryStore(text), passwords)).length > 0,
      `${name}: ${entry.name} is under an old password`,
    );
  }
}

function isTidy(folder: string, paths: string[]): boolean {
  return (
    readdirSync(folder).length === paths.length &&
    new Set(paths.map(textOf)).size === 1
  );
}

function textOf(path: string): string {
  return readFileSync(path, 'utf8');
}
