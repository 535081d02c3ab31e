import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { declarationsOf } from '../scripts/api/program.js';
import { reportsOf } from '../scripts/api/report.js';

const FILES = {
  'index.ts': `
    export { make, Open } from './safe.js';
    export type { Safe } from './safe.js';`,
  'base.ts': `
    type Receipt = { id: string };
    export class Base<State> {
      protected state?: State;
      /** Saves. */
      save(force: boolean): Receipt { return { id: 'a' }; }
    }`,
  'safe.ts': `
    import { Base } from './base.js';
    type Contents = { coins: number };
    export class Safe extends Base<Contents> {
      #code = 1;
      constructor(wiring: string) { super(); }
    }
    export class Open { protected hook(step: 1): void {} }
    export function make(name?: string): Safe { return new Safe(''); }
    export const unlisted = 1;`,
};

async function report(from = '', to = '') {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'keyward-report-')));
  try {
    expect(Object.values(FILES).join()).toContain(from);
    for (const [name, text] of Object.entries(FILES)) {
      writeFileSync(join(folder, name), text.replace(from, to));
    }
    const file = join(folder, 'index.ts');
    const reports = await reportsOf(
      declarationsOf([file], { strict: true, noLib: true, types: [] }),
      [
        {
          name: 'x',
          source: `${folder}/`,
          entries: [{ specifier: 'x', file }],
        },
      ],
    );
    return [...reports.values()].join();
  } finally {
    rmSync(folder, { recursive: true });
  }
}

describe('an API report', () => {
  it.each([
    ['a signature', 'name?: string', 'name: string'],
    ['an inherited method', 'force: boolean', 'force: number'],
    ['a type that is reachable but not exported', 'id: string', 'id?: string'],
    ['a protected member of an exported class', 'step: 1', 'step: 2'],
    ['a value that becomes a type', 'export { make', 'export type { make'],
    ['a removed export', 'make, Open', 'make'],
  ])('changes with %s', async (_, from, to) => {
    expect(await report(from, to)).not.toBe(await report());
  });

  it.each([
    ['a comment', 'Saves.', 'Stores.'],
    ['a body', "id: 'a'", "id: 'b'"],
    ['a private member', '#code = 1;', ''],
    ['a protected member of an internal class', 'state?:', 'other?:'],
    ['a type that only such members use', 'coins: number', 'coins: string'],
    ['a constructor that users cannot call', 'wiring: string', 'wiring: 1'],
    ['what no entry exports', 'unlisted = 1', 'unlisted = 2'],
  ])('stays the same with %s, in any folder', async (_, from, to) => {
    expect(await report(from, to)).toBe(await report());
  });

  it('is not written from an import that leads nowhere', async () => {
    await expect(report('./base.js', './gone.js')).rejects.toThrow(
      'Cannot resolve Base',
    );
  });
});
