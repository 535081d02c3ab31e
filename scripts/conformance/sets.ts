// Each export is a `ConformanceSet`, and all of them are run.
export { trezor } from './trezor.js';
export { ledger } from './ledger.js';
export { airgap, keystone } from './qr.js';
export { fountain } from './qr-fountain.js';
export { bip39 } from './bip39.js';
export { accounts, keystores } from './keys.js';
export { transactions } from './transactions.js';
export { typedData } from './typed-data.js';
