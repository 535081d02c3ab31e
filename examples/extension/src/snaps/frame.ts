import { runSnapFrame } from 'keyward/snaps/browser';

runSnapFrame();
