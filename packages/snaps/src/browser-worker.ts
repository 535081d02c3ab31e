// An entry of its own, since loading SES changes the realm that imports it.
import 'ses';

import { runSandbox } from './sandbox/run.js';

/** For the script that `hostSnapFrames` names as `worker`: locks it down, and serves one snap. */
export function runSnapWorker(): void {
  const { receive, crash } = runSandbox((text) => {
    postMessage(text);
  });
  addEventListener('error', (event) => {
    event.preventDefault();
    crash(event.error);
  });
  addEventListener('unhandledrejection', (event) => {
    event.preventDefault();
    crash(event.reason);
  });
  addEventListener('message', ({ data }: MessageEvent<unknown>) => {
    if (typeof data === 'string') {
      receive(data);
    }
  });
}
