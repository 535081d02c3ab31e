export { hdKeyring } from './builder.js';
export { checkMnemonic } from './check-mnemonic.js';
export type { MnemonicCheck } from './check-mnemonic.js';
export type { CryptographicFunctions } from './cryptographic-functions.js';
export type { DiscoveryOptions } from './discovery.js';
export type { HdKeyring } from './hd-keyring.js';
export type { HdKeyringOptions } from './options.js';
