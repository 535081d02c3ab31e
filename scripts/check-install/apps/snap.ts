// For Node: runs MetaMask's name-lookup example, from the folder given.
import { hdKeyring } from 'keyward';
import { snapHost } from 'keyward/snaps';
import { folderLoader, workerRuntime } from 'keyward/snaps/node';
import { createWallet } from 'keyward/wallet';

import { PASSWORD } from './secrets.js';
import { offline } from './wallet-options.js';

const snapId = 'npm:@metamask/name-lookup-example-snap';
const wallet = await createWallet({
  ...offline,
  keyringBuilders: [hdKeyring()],
  snaps: snapHost({
    runtime: workerRuntime(),
    load: folderLoader({ [snapId]: String(process.argv[2]) }),
  }),
});
await wallet.keyringController.createVault({ password: PASSWORD });
await wallet.snaps.install(snapId);
const found = await wallet.snaps.lookupName({
  chainId: 'eip155:1',
  domain: 'alice.test',
});
console.log(found.resolutions[0]?.address ?? found.failures);
await wallet.destroy();
