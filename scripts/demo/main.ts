import { resolve } from 'node:path';

import { KeyringError } from 'keyward';

import { inspectVault } from './inspect.js';
import { tour } from './tour.js';

const USAGE = `Usage:
  yarn demo          Create a vault, open it again, and mine a transaction from each account.
  yarn demo <vault>  List the accounts of a MetaMask vault file and sign a sample message.`;

const [path, ...extra] = process.argv.slice(2);

// Through `exit`, so that the node and the temporary vault are cleaned up.
process.once('SIGINT', () => process.exit(130));
process.once('SIGTERM', () => process.exit(143));

try {
  if (path === undefined) {
    await tour();
  } else if (path.startsWith('-') || extra.length > 0) {
    console.log(USAGE);
    process.exitCode = path === '--help' || path === '-h' ? 0 : 2;
  } else {
    // Yarn runs scripts from the root, and says here where it was called.
    await inspectVault(resolve(process.env.INIT_CWD ?? '.', path));
  }
} catch (error) {
  if (!(error instanceof KeyringError)) {
    throw error;
  }
  const cause = error.cause instanceof Error ? `\n${error.cause.message}` : '';
  console.error(`${error.message} (${error.code})${cause}`);
  process.exitCode = 1;
}
