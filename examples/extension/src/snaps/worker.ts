import { runSnapWorker } from 'keyward/snaps/browser-worker';

runSnapWorker();
