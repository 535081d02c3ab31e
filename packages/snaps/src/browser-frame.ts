import { crashReport, HEARTBEAT } from './browser-protocol.js';

/** It adds to the manifest's policy, however loose that is, and the worker inherits both. */
const NO_NETWORK =
  "default-src 'none'; script-src 'unsafe-eval'; worker-src data:";

/** A worker from a `blob:` URL would be no secure context here, and so have no WebCrypto. */
const LOADER =
  "data:text/javascript,addEventListener('message',(e)=>(0,eval)(e.data),{once:true})";

/** For the sandboxed page, as it loads: runs one snap in a worker, and carries its text. */
export function runSnapFrame(): void {
  const accept = (event: MessageEvent<unknown>): void => {
    const [port] = event.ports;
    // `location.origin` is the URL's, so the extension's. The frame's own is opaque.
    const isFromParent =
      event.source === parent && event.origin === location.origin;
    if (!isFromParent || !port || typeof event.data !== 'string') {
      return;
    }
    removeEventListener('message', accept);
    try {
      relay(port, startWorker(event.data));
    } catch (error) {
      port.postMessage(crashReport(error));
    }
  };
  addEventListener('message', accept);
}

function startWorker(script: string): Worker {
  if (origin !== 'null') {
    throw new Error("List this page in the manifest's `sandbox.pages`.");
  }
  const policy = document.createElement('meta');
  policy.httpEquiv = 'Content-Security-Policy';
  policy.content = NO_NETWORK;
  document.head.append(policy);
  const worker = new Worker(LOADER);
  // SES needs strict mode, which a bundler may have dropped.
  worker.postMessage(`'use strict';${script}`);
  return worker;
}

function relay(port: MessagePort, worker: Worker): void {
  port.onmessage = ({ data }: MessageEvent<unknown>): void => {
    (data === HEARTBEAT ? port : worker).postMessage(data);
  };
  worker.onmessage = ({ data }: MessageEvent<unknown>): void => {
    port.postMessage(
      typeof data === 'string' ? data : crashReport('Only text may be sent.'),
    );
  };
  worker.onerror = ({ message }): void => {
    port.postMessage(
      crashReport(
        message ||
          "The worker did not start. The manifest's sandbox policy must allow `worker-src data:`.",
      ),
    );
  };
}
