// Never run: `yarn typecheck` fails if an app typed for MetaMask stops compiling.
import { HdKeyring } from '@metamask/eth-hd-keyring';
import type * as MetaMask from '@metamask/keyring-controller';
import { KeyringTypes } from 'keyward/metamask-compat';
import type {
  EthKeyring,
  KeyringController,
  KeyringControllerMessenger,
} from 'keyward/metamask-compat';

type TheirKeyring = MetaMask.KeyringEntry['keyring'];

export async function app(
  controller: KeyringController,
  messenger: KeyringControllerMessenger,
  theirs: TheirKeyring,
): Promise<unknown[]> {
  const hd = { type: KeyringTypes.hd };
  return [
    theirs satisfies EthKeyring,
    controller.state satisfies MetaMask.KeyringControllerState,
    await controller.withKeyring(hd, async ({ keyring }) => {
      keyring satisfies TheirKeyring;
      return keyring.signUserOperation !== undefined;
    }),
    await controller.withKeyring<HdKeyring, unknown>(
      hd,
      async ({ keyring }) => keyring.mnemonic,
    ),
    await controller.withKeyring(
      { filter: (one): one is HdKeyring => one instanceof HdKeyring },
      async ({ keyring }) => keyring.mnemonic,
    ),
    await messenger.call('KeyringController:withKeyring', hd, async (entry) =>
      entry.keyring.getAccounts(),
    ),
    await messenger.call(
      'KeyringController:withKeyringUnsafe',
      hd,
      async (entry) => entry.keyring.getAccounts(),
    ),
  ];
}
