export { simpleKeyring } from './simple-keyring.js';
export type { SimpleKeyring, SimpleKeyringOptions } from './simple-keyring.js';
