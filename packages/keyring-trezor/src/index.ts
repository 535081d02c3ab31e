export type { TrezorBridge, TrezorTransaction } from './bridge.js';
export { trezorKeyring } from './builder.js';
export { trezorConnectBridge } from './connect-bridge.js';
export type { TrezorConnect } from './connect-bridge.js';
export type { TrezorKeyring, TrezorKeyringOptions } from './trezor-keyring.js';
