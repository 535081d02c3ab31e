import type { Case, ConformanceSet } from './set.js';

type Print = (line: string) => void;

type Verdict = 'pass' | 'FAIL' | 'skip';

function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

async function judge(item: Case): Promise<[Verdict, reason?: string]> {
  try {
    await item.run?.();
    return 'skip' in item ? ['skip', item.skip] : ['pass'];
  } catch (error) {
    return ['FAIL', describe(error)];
  }
}

async function casesOf(set: ConformanceSet, folder: string): Promise<Case[]> {
  try {
    const cases = [...(await set.cases(folder))];
    if (cases.length === 0) {
      throw new Error('The folder holds none.');
    }
    return cases;
  } catch (error) {
    const run = (): never => {
      throw error;
    };
    return [{ name: 'reading the vectors', run }];
  }
}

/** Prints a line for each case and a total for each set. Resolves to the number of failures. */
export async function runSets(
  sets: readonly ConformanceSet[],
  folder: string,
  print: Print,
): Promise<number> {
  const totals: string[] = [];
  let failures = 0;
  for (const set of sets) {
    const counts = { pass: 0, FAIL: 0, skip: 0 };
    for (const item of await casesOf(set, folder)) {
      const [verdict, reason] = await judge(item);
      counts[verdict] += 1;
      const why = reason === undefined ? '' : ` (${reason})`;
      print(`${verdict} ${set.name}: ${item.name}${why}`);
    }
    failures += counts.FAIL;
    totals.push(
      `${set.name}: ${counts.pass} passed, ${counts.FAIL} failed, ${counts.skip} skipped`,
    );
  }
  ['', ...totals].forEach((line) => print(line));
  return failures;
}
