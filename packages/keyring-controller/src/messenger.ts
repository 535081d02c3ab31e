import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import type {
  ControllerGetStateAction,
  ControllerStateChangedEvent,
  ControllerStateChangeEvent,
} from '@metamask/base-controller';
import { Messenger } from '@metamask/messenger';

import type { KeyringController } from './controller.js';
import type { Account, KeyringControllerState } from './types.js';

export const NAME = 'KeyringController';

export const METHODS = [
  'hasVault',
  'createVault',
  'unlock',
  'lock',
  'verifyPassword',
  'changePassword',
  'exportEncryptionKey',
  'addKeyring',
  'getKeyring',
  'removeKeyring',
  'renameKeyring',
  'listAccounts',
  'removeAccount',
  'renameAccount',
  'handleRequest',
] as const;

type Name = typeof NAME;

type Method = (typeof METHODS)[number];

export type KeyringControllerActions =
  | ControllerGetStateAction<Name, KeyringControllerState>
  | {
      [Key in Method]: {
        type: `${Name}:${Key}`;
        handler: KeyringController[Key];
      };
    }[Method];

export type KeyringControllerEvents =
  | ControllerStateChangeEvent<Name, KeyringControllerState>
  | ControllerStateChangedEvent<Name, KeyringControllerState>
  | { type: `${Name}:lock`; payload: [] }
  | { type: `${Name}:unlock`; payload: [] }
  | {
      type: `${Name}:accountAdded`;
      payload: [address: string, account: Account];
    }
  | {
      type: `${Name}:accountRemoved`;
      payload: [address: string, account: Account];
    };

export type KeyringControllerMessenger = Messenger<
  Name,
  KeyringControllerActions,
  KeyringControllerEvents
>;

export function readMessenger(value: unknown): KeyringControllerMessenger {
  if (value === undefined) {
    return new Messenger({ namespace: NAME });
  }
  if (!isMessenger(value)) {
    throw invalidInput(
      `\`messenger\` must be a Messenger from @metamask/messenger, with the namespace ${NAME}.`,
    );
  }
  return value;
}

function isMessenger(value: unknown): value is KeyringControllerMessenger {
  return (
    isRecord(value) && typeof value.registerMethodActionHandlers === 'function'
  );
}
