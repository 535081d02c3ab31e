import { keyringBuilder, KeyringType } from '@keyward/keyring-api';
import type { KeyringBuilder } from '@keyward/keyring-api';

import { unavailable } from '../errors.js';
import type { Host } from '../host.js';
import { holdings } from './holdings.js';
import { SnapKeyring } from './keyring.js';
import type { Link } from './keyring.js';
import { submit } from './submit.js';

/** @param hosts - Those that are running: one plug-in may be given to several wallets. */
export function snapKeyring(
  hosts: ReadonlySet<Host>,
): KeyringBuilder<SnapKeyring> {
  const link: Link = async (keyring, submission) => {
    const host = [...hosts].find(
      (each) =>
        hosts.size === 1 || holdings(each).some((at) => at.keyring === keyring),
    );
    if (!host) {
      throw unavailable(
        'This keyring is in no wallet that runs snaps. Get it from the wallet again.',
      );
    }
    return submit(host, submission);
  };
  return keyringBuilder(KeyringType.Snap, () => new SnapKeyring(link));
}
