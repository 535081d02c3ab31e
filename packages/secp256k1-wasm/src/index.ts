export { wasmSecp256k1 } from './engine.js';
