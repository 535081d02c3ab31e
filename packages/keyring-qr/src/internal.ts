// Shared between Keyward's own packages. Not public API.
export { requestIdOf } from './check-scan.js';
export {
  CryptoAccount,
  CryptoHDKey,
  CryptoKeypath,
  CryptoMultiAccounts,
  CryptoOutput,
  DataType,
  ETHSignature,
  EthSignRequest,
  PathComponent,
  toBuffer,
} from './registry.js';
export { decodeCbor, MAX_REQUEST_BYTES, readUr, serializeUr } from './ur.js';
