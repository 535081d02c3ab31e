// Shared between Keyward's own packages. Not public API.
export { Batch } from './batch.js';
export type { SavedKeyring } from './batch.js';
