// Finds snaps' keyrings in the vault.
import { KeyringType } from '@keyward/keyring-api';

import type { Host } from '../host.js';
import { SnapKeyring } from './keyring.js';
import type { SnapAccount } from './record.js';

/** `id` is the keyring's. */
export type Holding = { id: string; keyring: SnapKeyring };

/** Empty while locked. */
export function holdings({ wallet }: Host): Holding[] {
  const controller = wallet.keyringController;
  return controller.state.keyrings
    .filter(({ type }) => type === KeyringType.Snap)
    .flatMap(({ metadata: { id } }) => {
      const keyring = controller.getKeyring({ id });
      return keyring instanceof SnapKeyring ? [{ id, keyring }] : [];
    });
}

export function holdingOf(host: Host, snapId: string): Holding | undefined {
  return holdings(host).find(({ keyring }) => keyring.snapId === snapId);
}

export function accountsOf(host: Host, snapId: string): SnapAccount[] {
  return holdingOf(host, snapId)?.keyring.serialize().accounts ?? [];
}
