import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

import { verifyMessage } from 'ethers';

const folder = mkdtempSync(join(tmpdir(), 'keyward-readme-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(file) {
  const tsx = createRequire(import.meta.url).resolve('tsx/cli');
  const output = execFileSync(
    process.execPath,
    [tsx, '--tsconfig', resolve('tsconfig.json'), file],
    { cwd: folder, encoding: 'utf8' },
  );
  return output
    .trim()
    .split('\n')
    .map((line) => line.split(' '));
}

it("runs the README's example, which finds its accounts again the second time", () => {
  writeFileSync(
    join(folder, 'example.mts'),
    /```ts\n(.*?)```/su.exec(readFileSync('README.md', 'utf8'))[1],
  );
  const first = run('example.mts');
  const second = run('example.mts');
  expect(second).toHaveLength(3);
  expect(second.slice(0, 2)).toEqual(first);
  for (const [address, signature] of second) {
    expect(verifyMessage('hello', signature).toLowerCase()).toBe(address);
  }
});
