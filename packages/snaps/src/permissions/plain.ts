// The permissions that have no caveat.
import { definePermission, noCaveat } from './permission.js';
import type { Permission } from './permission.js';

function plain(name: string, text: string, endowment?: string): Permission {
  return definePermission({
    name,
    caveat: noCaveat,
    describe: () => [text],
    endowment,
  });
}

export const dialog = plain('snap_dialog', 'Show dialogs');

export const manageState = plain('snap_manageState', 'Store data of its own');

export const getPreferences = plain(
  'snap_getPreferences',
  'See your language and currency',
);

export const listAccountsAll = plain(
  'keyring_listAccountsAll',
  'See the address and name of every account',
);

export const getEntropy = plain(
  'snap_getEntropy',
  'Derive keys that are unique to this snap',
);

/** Only a draft of SIP-30 has this. Any permission for keys includes it. */
export const listEntropySources = plain(
  'snap_listAvailableEntropySources',
  'See the names of your recovery phrases',
);

export const networkAccess = plain(
  'endowment:network-access',
  'Use the internet and your local network',
  'network',
);

export const ethereumProvider = plain(
  'endowment:ethereum-provider',
  'Use the Ethereum provider, as a site does',
  'ethereum',
);

export const webAssembly = plain(
  'endowment:webassembly',
  'Run WebAssembly',
  'webassembly',
);
