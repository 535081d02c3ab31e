// Vault encryption and `eth_decrypt` use libraries that expect a global Buffer.
// eslint-disable-next-line no-restricted-imports -- A bundler gives the npm package of this name.
import { Buffer } from 'buffer';

globalThis.Buffer ??= Buffer;
