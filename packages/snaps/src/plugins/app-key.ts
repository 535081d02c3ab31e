import { KeyringType } from '@keyward/keyring-api';
import type { Keyring } from '@keyward/keyring-api';
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToHex, hexToBytes, utf8ToBytes } from '@noble/hashes/utils.js';

import { unavailable } from '../errors.js';
import { whenUnlocked } from '../host.js';
import type { Asker } from '../host.js';
import { changeRecords, readRecords } from './records.js';

type Software = Keyring & { exportAccount(address: string): Promise<string> };

/**
 * Keccak-256 of the first account's key and then the plugin's id. It never falls
 * back on another account: the plugin would take that key for the old one.
 */
export async function getAppKey(asker: Asker): Promise<string> {
  const { host, snap, instance } = asker;
  const controller = host.wallet.keyringController;
  const { keyAccount } = await readRecords(host, snap.id);
  await whenUnlocked(asker);
  instance.holdsSecrets = true;
  if (!keyAccount && controller.state.unavailableKeyrings.some(holdsKeys)) {
    throw unavailable(
      'A keyring in this wallet did not load, so its first account is not known. Mend or remove that keyring.',
    );
  }
  const account = controller
    .listAccounts()
    .find(
      ({ address, keyring }) =>
        !keyAccount || (address === keyAccount && holdsKeys(keyring)),
    );
  const keyring = account && controller.getKeyring({ id: account.keyring.id });
  if (!keyring || !isSoftware(keyring)) {
    throw unavailable(
      keyAccount
        ? "The account that this plugin's app key comes from is no longer in the wallet. Add it again."
        : "An app key needs the private key of the wallet's first account, which this wallet does not hold. Use a wallet that starts with a recovery phrase.",
    );
  }
  const exported = await keyring.exportAccount(account.address);
  if (!keyAccount) {
    await changeRecords(host, snap.id, () => ({ keyAccount: account.address }));
  }
  const key = hexToBytes(exported.replace(/^0x/u, ''));
  const hash = keccak_256.create().update(key).update(utf8ToBytes(snap.id));
  key.fill(0);
  return bytesToHex(hash.digest());
}

function holdsKeys({ type }: { type: string }): boolean {
  return type === KeyringType.Hd || type === KeyringType.Simple;
}

function isSoftware(keyring: Keyring): keyring is Software {
  return holdsKeys(keyring) && 'exportAccount' in keyring;
}
