import { describe, expect, it } from '@jest/globals';

import { runSets } from '../scripts/conformance/run.js';

const fail = (reason) => () => {
  throw new Error(reason);
};

describe('the conformance runner', () => {
  it('prints each verdict, and fails a set that has no vectors', async () => {
    const lines = [];
    const cases = () => [
      { name: 'a', run: () => undefined },
      { name: 'b', run: fail('differs') },
      { name: 'c', skip: 'no seed' },
    ];
    const sets = [
      { name: 'one', cases },
      { name: 'two', cases: fail('no file') },
      { name: 'three', cases: () => [] },
    ];
    expect(await runSets(sets, '.', (line) => lines.push(line))).toBe(3);
    expect(lines).toEqual([
      'pass one: a',
      'FAIL one: b (differs)',
      'skip one: c (no seed)',
      'FAIL two: reading the vectors (no file)',
      'FAIL three: reading the vectors (The folder holds none.)',
      '',
      'one: 1 passed, 1 failed, 1 skipped',
      'two: 0 passed, 1 failed, 0 skipped',
      'three: 0 passed, 1 failed, 0 skipped',
    ]);
  });
});
