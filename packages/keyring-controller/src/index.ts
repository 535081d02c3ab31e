export { KeyringController } from './controller.js';
export type { KeyringControllerOptions } from './controller.js';
export type {
  KeyringControllerActions,
  KeyringControllerEvents,
  KeyringControllerMessenger,
} from './messenger.js';
export type {
  Account,
  AccountCall,
  KeyringControllerState,
  KeyringEntry,
  NewKeyring,
  UnavailableKeyring,
} from './types.js';
