// Shared between Keyward's own packages. Not public API.
export { masterNodeOf, nodeOfXpub } from './bip32-node.js';
export { badAnswer, bridgeFailure, readBridge } from './bridge.js';
export type { DeviceTurn } from './device-turn.js';
export { HardwareKeyring } from './hardware-keyring.js';
export { parsePath, pathSteps } from './path.js';
export { addressOfKey, ExtendedKey } from './public-keys.js';
export {
  assertComplete,
  cannotSign,
  DEVICE_METHODS,
  exactNumber,
  readRAndS,
} from './requests.js';
export {
  byAddress,
  damagedRecord,
  newState,
  readFields,
  readState,
  writeAccounts,
  writeOwnFields,
} from './state.js';
export type { HardwareState } from './state.js';
export { placesOf } from './wallet.js';
export type { Place, Signer, Wallet } from './wallet.js';
