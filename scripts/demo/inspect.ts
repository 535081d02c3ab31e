import { existsSync, statSync } from 'node:fs';

import { verifyMessage } from 'ethers';
import {
  hdKeyring,
  KeyringController,
  KeyringError,
  KeyringType,
  memoryStore,
  simpleKeyring,
} from 'keyward';
import { watchKeyring } from 'keyward/keyring-watch';
import { fileStore } from 'keyward/vault/file';

import { simulatedDevices } from './devices.js';
import { askPassword, say, sayAccounts, step } from './terminal.js';

const MESSAGE = 'Hello from the Keyward demo. This signature grants nothing.';

const SOFTWARE: readonly string[] = [KeyringType.Hd, KeyringType.Simple];

/** Opens a copy of someone's vault in memory. It writes no file and sends nothing. */
export async function inspectVault(path: string): Promise<void> {
  step(`Read ${path}`);
  const isFile = existsSync(path) && statSync(path).isFile();
  const vault = isFile ? await fileStore(path).read() : undefined;
  if (vault === undefined) {
    throw new KeyringError(
      'vault-missing',
      'No file was found there. Give the path of a file that holds the vault.',
    );
  }
  const controller = new KeyringController({
    // Listing hardware accounts asks no device, so these simulators stay idle.
    keyringBuilders: [
      hdKeyring(),
      simpleKeyring(),
      watchKeyring(),
      ...simulatedDevices(),
    ],
    store: memoryStore(vault),
  });

  step('Unlock a copy in memory');
  const password = await askPassword();
  if (password === undefined) {
    throw new KeyringError(
      'invalid-input',
      'No password was given. Type it, or pipe it in.',
    );
  }
  await controller.unlock({ password });
  const accounts = controller.listAccounts();
  sayAccounts(accounts);
  for (const { type, reason } of controller.state.unavailableKeyrings) {
    say(`Not opened: ${type}. ${reason}`);
  }

  step(`Sign "${MESSAGE}"`);
  const signer = accounts.find(({ keyring }) =>
    SOFTWARE.includes(keyring.type),
  );
  if (signer) {
    const signature = await controller.handleRequest({
      account: signer.id,
      request: { method: 'personal_sign', params: [MESSAGE, signer.address] },
    });
    if (typeof signature !== 'string') {
      throw new TypeError('The signature is not text.');
    }
    say(signature);
    say(`ethers recovers ${verifyMessage(MESSAGE, signature).toLowerCase()}`);
  } else {
    say('No account here can sign without a device.');
  }

  await controller.lock();
  console.log('\nLocked. The file was not changed, and nothing was sent.');
}
