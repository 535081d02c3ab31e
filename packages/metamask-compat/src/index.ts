export type { Encryptor } from '@keyward/vault';

export type * from './action-types.js';
export { adaptKeyring } from './adapt.js';
export type { Adapted, AdaptOptions } from './adapt.js';
export { keyringBuilderFactory } from './classic.js';
export type { ClassicKeyring, EthKeyring } from './classic.js';
export { KeyringController } from './controller.js';
export {
  AccountImportStrategy,
  isCustodyKeyring,
  KeyringTypes,
  SignTypedDataVersion,
} from './enums.js';
export { KeyringControllerErrorMessage } from './error-messages.js';
export {
  isKeyringControllerError,
  isKeyringNotFoundError,
  KeyringControllerError,
} from './errors.js';
export type { KeyringControllerErrorOptions } from './errors.js';
export type {
  KeyringControllerAccountRemovedEvent,
  KeyringControllerActions,
  KeyringControllerEvents,
  KeyringControllerGetStateAction,
  KeyringControllerLockEvent,
  KeyringControllerMessenger,
  KeyringControllerStateChangeEvent,
  KeyringControllerUnlockEvent,
} from './messenger.js';
export {
  getDefaultKeyringState,
  selectHdKeyringEntropySourceIds,
  selectPrimaryHdKeyringEntropySourceId,
} from './state.js';
export type * from './types.js';
