import type { HardwareKeyring as Base } from './hardware-keyring.js';

/** What the keyring of every make offers. Any of them is assignable to it. */
export type HardwareKeyring = Pick<Base, keyof Base>;

export type {
  BridgeAnswer,
  BridgeErrorCode,
  BridgeFailure,
  DeviceBridge,
} from './bridge.js';
export type { ListedAddress } from './wallet.js';
