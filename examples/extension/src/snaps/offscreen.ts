// The extension's one offscreen document. Hardware bridges can share it.
import { hostSnapFrames } from 'keyward/snaps/browser';

hostSnapFrames({ frame: 'snap-frame.html', worker: 'snap-worker.js' });
