export { KeyringController } from './controller.js';
export type {
  KeyringControllerActions,
  KeyringControllerMessenger,
  KeyringControllerOptions,
} from './controller.js';
export type { KeyringControllerEvents } from './events.js';
export type {
  Account,
  AccountCall,
  KeyringControllerState,
  KeyringEntry,
  NewKeyring,
  UnavailableKeyring,
} from './types.js';
