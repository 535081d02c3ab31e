import { spawnSync } from 'node:child_process';
import {
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { extensionVault, hdRecord } from './support/foreign-vaults.js';
import { A0, A1, derived, PASSWORD } from './support/wallets.js';

const folder = mkdtempSync(join(tmpdir(), 'keyward-demo-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const demo = (file, input) =>
  spawnSync(
    process.execPath,
    ['--import', 'tsx', 'scripts/demo/main.ts', file],
    {
      input,
      encoding: 'utf8',
      env: { ...process.env, INIT_CWD: folder },
    },
  );

describe('the demo, given a MetaMask vault', () => {
  const metadata = { id: 'a', name: '\u001b[2JMain' };
  const vault = extensionVault(
    [
      { ...hdRecord(2), metadata },
      { type: 'Snap Keyring', data: {} },
    ],
    PASSWORD,
  );
  writeFileSync(join(folder, 'vault.json'), vault);

  it('lists its accounts, signs, and leaves the file as it was', async () => {
    const { status, stdout } = demo('vault.json', `${PASSWORD}\n`);
    expect(status).toBe(0);
    expect(stdout).toContain(`${A0}  HD Key Tree (\\u{1b}[2JMain)`);
    expect(stdout).toContain(A1);
    expect(stdout).toContain('Not opened: Snap Keyring');
    expect(stdout).toContain(
      await derived(0).signMessage(/Sign "(.*)"/u.exec(stdout)[1]),
    );
    expect(stdout).not.toContain(PASSWORD);
    expect(readdirSync(folder)).toEqual(['vault.json']);
    expect(readFileSync(join(folder, 'vault.json'), 'utf8')).toBe(vault);
  });

  it.each([
    ['vault.json', 'wrong-password'],
    ['absent.json', 'vault-missing'],
    ['.', 'vault-missing'],
    ['vault.json/inside', 'vault-missing'],
  ])('explains a failure with %s in one line', (file, code) => {
    const { status, stderr } = demo(file, 'wrong\n');
    expect(status).toBe(1);
    expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(code)]);
  });

  it('does not call a password wrong when none was given', () => {
    const { status, stderr } = demo('vault.json', '');
    expect(status).toBe(1);
    expect(stderr).toContain('No password was given');
  });
});
