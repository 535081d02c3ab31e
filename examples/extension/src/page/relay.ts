// The content script. It carries text between a frame and the worker, and is trusted no more than the page.
import {
  DAPP_PORT,
  FROM_PAGE,
  TO_PAGE,
  WORKER_STARTED,
} from '../dapp-protocol.js';
import type { WalletMessage } from '../dapp-protocol.js';

let port: chrome.runtime.Port | undefined;
let isInUse = false;

function tellPage(message: WalletMessage): void {
  dispatchEvent(new CustomEvent(TO_PAGE, { detail: JSON.stringify(message) }));
}

function drop(): void {
  const lost = port;
  port = undefined;
  tellPage({ kind: 'lost' });
  // Last, as it throws once the extension has been removed or updated.
  lost?.disconnect();
}

function connect(): chrome.runtime.Port {
  if (!port) {
    port = chrome.runtime.connect({ name: DAPP_PORT });
    port.onMessage.addListener(tellPage);
    port.onDisconnect.addListener(drop);
  }
  return port;
}

// Only a page that uses the provider wakes the worker.
addEventListener(FROM_PAGE, (event) => {
  if (event instanceof CustomEvent && typeof event.detail === 'string') {
    isInUse = true;
    try {
      connect().postMessage(event.detail);
    } catch {
      drop();
    }
  }
});

// Reconnecting at once would never let the worker sleep, and nothing changes while it does.
chrome.runtime.onMessage.addListener((message) => {
  if (message === WORKER_STARTED && isInUse) {
    connect();
  }
});

// The back/forward cache closes a page's ports.
addEventListener('pageshow', ({ persisted }) => {
  if (persisted && isInUse) {
    drop();
    connect();
  }
});
