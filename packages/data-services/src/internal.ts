// Shared between Keyward's own packages. Not public API.
export { isAlreadyKnown } from './broadcast.js';
export { toHex, toQuantity } from './quantity.js';
