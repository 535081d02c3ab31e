import { unknown } from '@metamask/superstruct';

import { whenUnlocked } from '../host.js';
import * as plain from '../permissions/plain.js';
import { defineMethod } from './method.js';

/** SIP-27. */
export const listAccountsAll = defineMethod({
  names: ['keyring_listAccountsAll'],
  permissions: [plain.listAccountsAll],
  params: unknown(),
  async run(_params, asker) {
    await whenUnlocked(asker);
    return asker.host.wallet.keyringController
      .listAccounts()
      .map(({ id, address, name, type }) => ({ id, address, name, type }));
  },
});
