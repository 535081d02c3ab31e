// Shared between Keyward's own packages. Not public API.
export { statusFailure, unreachable } from './status-words.js';
