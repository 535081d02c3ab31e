import { once } from 'node:events';
import { writeSync } from 'node:fs';

import { KeyringType } from 'keyward';

import { controllerOn, storeAt } from './wallet.js';

const job = JSON.parse(process.argv[2]);
const controller = controllerOn(storeAt(job.paths));
const addAccount = () =>
  controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);

// Unbuffered, so that the parent hears all that was said before a kill.
const report = (line) => writeSync(1, `${JSON.stringify(line)}\n`);

async function changeUntilKilled() {
  let held = {
    password: job.password,
    accounts: controller.listAccounts().length,
  };
  for (let step = 0; ; step += 1) {
    const isAddition = step % 2 === 1;
    held = isAddition
      ? { ...held, accounts: held.accounts + 1 }
      : { ...held, password: `${job.name}, step ${step}` };
    report({ trying: held });
    await (isAddition
      ? addAccount()
      : controller.changePassword(held.password));
    report({ done: held });
  }
}

async function addAgainstRival() {
  await once(process.stdin.resume(), 'end');
  for (let added = 0; added < job.additions;) {
    try {
      report({ added: (await addAccount())[0] });
      added += 1;
    } catch (error) {
      if (error.code !== 'vault-conflict') {
        throw error;
      }
      report({ conflict: true });
      await controller.unlock({
        encryptionKey: await controller.exportEncryptionKey(),
      });
    }
  }
}

await controller.unlock({ password: job.password });
report({});
await (job.additions ? addAgainstRival() : changeUntilKilled());
