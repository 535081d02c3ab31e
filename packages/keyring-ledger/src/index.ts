export type { LedgerBridge } from './bridge.js';
export { ledgerDmkBridge } from './dmk-bridge.js';
export type { LedgerDmkBridgeOptions } from './dmk-bridge.js';
export { LedgerPath } from './layout.js';
export { ledgerKeyring } from './ledger-keyring.js';
export type { LedgerKeyring, LedgerKeyringOptions } from './ledger-keyring.js';
