import { invalidInput } from '@keyward/keyring-api/internal';
import type {
  ControllerGetStateAction,
  ControllerStateChangeEvent,
} from '@metamask/base-controller';
import type { Messenger } from '@metamask/messenger';

import { hasMethod } from './classic.js';
import type { KeyringController } from './controller.js';
import type { KeyringControllerState } from './types.js';

export const NAME = 'KeyringController';

export const METHODS = [
  'addNewAccount',
  'addNewKeyring',
  'changePassword',
  'createNewVaultAndKeychain',
  'createNewVaultAndRestore',
  'decryptMessage',
  'exportAccount',
  'exportEncryptionKey',
  'exportSeedPhrase',
  'getAccountKeyringType',
  'getAccounts',
  'getEncryptionPublicKey',
  'getKeyringForAccount',
  'getKeyringsByType',
  'importAccountWithStrategy',
  'isUnlocked',
  'patchUserOperation',
  'persistAllKeyrings',
  'prepareUserOperation',
  'removeAccount',
  'setLocked',
  'signEip7702Authorization',
  'signMessage',
  'signPersonalMessage',
  'signTransaction',
  'signTypedMessage',
  'signUserOperation',
  'submitEncryptionKey',
  'submitPassword',
  'verifyPassword',
  'withController',
  'withKeyring',
  'withKeyringUnsafe',
] as const;

type Name = typeof NAME;

type Method = (typeof METHODS)[number];

export type Action<Key extends Method> = Key extends unknown
  ? { type: `${Name}:${Key}`; handler: KeyringController[Key] }
  : never;

export type KeyringControllerGetStateAction = ControllerGetStateAction<
  Name,
  KeyringControllerState
>;

export type KeyringControllerActions =
  KeyringControllerGetStateAction | Action<Method>;

export type KeyringControllerStateChangeEvent = ControllerStateChangeEvent<
  Name,
  KeyringControllerState
>;

export type KeyringControllerLockEvent = { type: `${Name}:lock`; payload: [] };

export type KeyringControllerUnlockEvent = {
  type: `${Name}:unlock`;
  payload: [];
};

export type KeyringControllerAccountRemovedEvent = {
  type: `${Name}:accountRemoved`;
  payload: [address: string];
};

export type KeyringControllerEvents =
  | KeyringControllerStateChangeEvent
  | KeyringControllerLockEvent
  | KeyringControllerUnlockEvent
  | KeyringControllerAccountRemovedEvent;

export type KeyringControllerMessenger = Messenger<
  Name,
  KeyringControllerActions,
  KeyringControllerEvents
>;

export function assertMessenger(value: unknown): void {
  if (!hasMethod(value, 'registerMethodActionHandlers')) {
    throw invalidInput(
      `\`messenger\` is required: pass a Messenger from @metamask/messenger, with the namespace ${NAME}.`,
    );
  }
}
