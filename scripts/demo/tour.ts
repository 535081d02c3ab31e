import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import {
  hdKeyring,
  KeyringController,
  KeyringType,
  simpleKeyring,
} from 'keyward';
import { fileStore } from 'keyward/vault/file';

import { simulatedDevices } from './devices.js';
import { mineFromEach } from './mine.js';
import { say, sayAccounts, step } from './terminal.js';

/** The main job, on fresh keys in a temporary folder. */
export async function tour(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'keyward-demo-'));
  process.once('exit', () => {
    rmSync(folder, { recursive: true, force: true });
  });
  const path = join(folder, 'vault.json');
  const password = randomBytes(16).toString('hex');
  const devices = simulatedDevices();
  const keyringBuilders = [hdKeyring(), simpleKeyring(), ...devices];

  step('Create a vault on disk, with a new recovery phrase');
  const first = new KeyringController({
    keyringBuilders,
    store: fileStore(path),
  });
  await first.createVault({ password, keyrings: [{ type: KeyringType.Hd }] });
  const { size, mode } = statSync(path);
  say(`${path} (${size} bytes, mode ${mode.toString(8).slice(-3)})`);

  step('Add two HD accounts and import a private key');
  await first.getKeyring({ type: KeyringType.Hd }).addAccounts(2);
  await first.addKeyring(KeyringType.Simple, { privateKey: randomBytes(32) });
  sayAccounts(first.listAccounts());

  step('Pair three simulated devices, and add an account from each');
  for (const { type } of devices) {
    await first.addKeyring(type);
    const keyring = first.getKeyring({ type });
    const page = await keyring.getFirstPage();
    const [address] = await keyring.addAccountsAt([1]);
    say(`${address}  ${type}, the second of ${page.length} shown`);
  }

  step('Lock');
  await first.lock();
  say(
    `isUnlocked: ${first.state.isUnlocked}, accounts: ${first.listAccounts().length}`,
  );

  step('Open the file again in a new controller');
  const second = new KeyringController({
    keyringBuilders,
    store: fileStore(path),
  });
  await second.unlock({ password });
  sayAccounts(second.listAccounts());

  await mineFromEach(second);
  await second.lock();
  console.log('\nDone. The node is stopped, and the vault is deleted on exit.');
}
