export { folderLoader } from './node-folder.js';
export { workerRuntime } from './node-runtime.js';
