export { watchKeyring } from './watch-keyring.js';
export type { WatchKeyring, WatchKeyringOptions } from './watch-keyring.js';
