export { runSnapFrame } from './browser-frame.js';
export { hostSnapFrames } from './browser-offscreen.js';
export { offscreenRuntime } from './browser-runtime.js';
