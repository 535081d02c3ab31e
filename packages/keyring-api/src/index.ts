export type { KeyringAccount } from './accounts.js';
export { BaseKeyring } from './base-keyring.js';
export { KeyringError } from './errors.js';
export type { KeyringErrorCode } from './errors.js';
export { keyringBuilder, KeyringType } from './keyring.js';
export type {
  Keyring,
  KeyringBuilder,
  KeyringCall,
  KeyringRequest,
  LoadOptions,
  Progress,
  ProgressOptions,
  RequestOptions,
} from './keyring.js';
