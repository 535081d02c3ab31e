// Shared between Keyward's own packages. Not public API.
export { assertEncryptor } from './encryptor.js';
export { isDamaged, revisionOf } from './envelope.js';
export { openVault } from './open.js';
export type { Credentials, OpenedVault } from './open.js';
export { storeFailed } from './store-checks.js';
export { vaultConflict } from './store.js';
export { VaultKey } from './vault-key.js';
