import { readOptions } from '@keyward/keyring-api/internal';

import { ownUrl } from './browser-path.js';
import { crashReport, LEASE } from './browser-protocol.js';

/**
 * For the offscreen document, as it loads: gives each snap that `offscreenRuntime`
 * starts a frame of its own, and removes the frame when the snap is stopped.
 *
 * @example
 * hostSnapFrames({ frame: 'snap-frame.html', worker: 'snap-worker.js' });
 */
export function hostSnapFrames(options: {
  /** The page that calls `runSnapFrame`, listed in the manifest's `sandbox.pages`. */
  frame: string;
  /** The one-file script that calls `runSnapWorker`. */
  worker: string;
}): void {
  const given = readOptions(options, ['frame', 'worker'], 'hostSnapFrames');
  const frameUrl = ownUrl(given.frame, 'frame');
  const workerUrl = ownUrl(given.worker, 'worker');

  const serve = async (lease: string, port: MessagePort): Promise<void> => {
    const frame = document.createElement('iframe');
    // Also here, so that a slip in the manifest cannot give a snap this origin.
    frame.sandbox.add('allow-scripts');
    frame.src = frameUrl;
    const loaded = new Promise((resolve) => {
      frame.addEventListener('load', resolve);
    });
    document.body.append(frame);
    // A frame's workers end with it, even in a loop.
    void navigator.locks.request(lease, () => frame.remove());
    try {
      const [script] = await Promise.all([readScript(workerUrl), loaded]);
      // An opaque origin has no name to address.
      frame.contentWindow?.postMessage(script, '*', [port]);
    } catch (error) {
      port.postMessage(crashReport(error));
    }
  };

  // Only this extension's own service worker can raise this event.
  navigator.serviceWorker.addEventListener(
    'message',
    ({ data, origin, ports: [port] }: MessageEvent<unknown>) => {
      const isLease = typeof data === 'string' && data.startsWith(LEASE);
      if (isLease && port && origin === location.origin) {
        void serve(data, port);
      }
    },
  );
}

/** The frame may fetch nothing, so it is given its worker as text. */
async function readScript(url: string): Promise<string> {
  try {
    return await (await fetch(url)).text();
  } catch {
    throw new Error(`${url} could not be read. Check \`worker\`.`);
  }
}
