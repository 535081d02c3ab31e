// Shared between Keyward's own packages. Not public API.
export { accountsOnlyIn, stillLoading } from './account-index.js';
export { isLoaded, isLoading } from './entries.js';
export type { LoadedEntry, VaultEntry } from './entries.js';
export { SEAM } from './seam.js';
export type { OpenSession, Seam, Sessions } from './seam.js';
