import { KeyringError } from '@keyward/keyring-api';
import { readOptions } from '@keyward/keyring-api/internal';

import { ownUrl } from './browser-path.js';
import { crashReport, HEARTBEAT, LEASE } from './browser-protocol.js';
import type { Sandbox, SandboxEvents, SnapRuntime } from './runtime.js';

type Client = {
  url: string;
  postMessage(message: string, transfer: MessagePort[]): void;
};

declare const clients: {
  matchAll(options: { includeUncontrolled: true }): Promise<Client[]>;
};

declare const chrome: {
  runtime: { getPlatformInfo(): Promise<unknown> };
  offscreen?: {
    createDocument(options: {
      url: string;
      reasons: string[];
      justification: string;
    }): Promise<void>;
  };
};

const BEAT_INTERVAL = 1000;

/** Beats without an answer until a frame counts as dead. Its process may have to start first. */
const PATIENCE = { starting: 30, running: 10 };

/**
 * Runs snaps from a Manifest V3 service worker, each in a worker in a sandboxed
 * frame of the extension's offscreen document.
 *
 * @example
 * snapHost({ runtime: offscreenRuntime({ page: 'offscreen.html' }), load });
 */
export function offscreenRuntime(options: {
  /** The page that calls `hostSnapFrames`. It is opened unless it is open. */
  page: string;
}): SnapRuntime {
  const { page } = readOptions(options, ['page'], 'offscreenRuntime');
  if (
    typeof clients === 'undefined' ||
    typeof chrome === 'undefined' ||
    !chrome.offscreen
  ) {
    throw new KeyringError(
      'device-unavailable',
      'offscreenRuntime needs the service worker of an extension. Call it there, and add "offscreen" to the manifest\'s permissions.',
    );
  }
  const url = ownUrl(page, 'page');
  let opening: Promise<Client> | undefined;
  const open = async (): Promise<Client> => {
    opening ??= openDocument(url).finally(() => {
      opening = undefined;
    });
    return opening;
  };
  return { start: (events) => startFrame(open, events) };
}

async function openDocument(url: string): Promise<Client> {
  const find = async (): Promise<Client | undefined> => {
    const all = await clients.matchAll({ includeUncontrolled: true });
    return all.find((client) => client.url === url);
  };
  if (!(await find())) {
    await chrome.offscreen?.createDocument({
      url,
      reasons: ['IFRAME_SCRIPTING'],
      justification: 'Runs snaps in sandboxed frames.',
    });
  }
  const client = await find();
  if (!client) {
    throw new Error(`The offscreen document ${url} did not open.`);
  }
  return client;
}

function startFrame(
  open: () => Promise<Client>,
  events: SandboxEvents,
): Sandbox {
  const { port1: port, port2: farEnd } = new MessageChannel();
  let isStopped = false;
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });

  // The browser frees the lock if this service worker dies, so no snap outlives it.
  const lease = LEASE + crypto.randomUUID();
  navigator.locks
    .request(lease, async () => {
      const client = await open();
      if (!isStopped) {
        client.postMessage(lease, [farEnd]);
        await released;
      }
    })
    .catch((error: unknown) => events.onMessage(crashReport(error)));

  // Nothing announces that a frame's process has died.
  let patience = PATIENCE.starting;
  const heart = setInterval(() => {
    patience -= 1;
    if (patience < 0) {
      events.onExit('crash');
      return;
    }
    port.postMessage(HEARTBEAT);
    // Chrome takes an API call as a sign of work, but not a message on this port.
    void chrome.runtime.getPlatformInfo();
  }, BEAT_INTERVAL);

  port.onmessage = ({ data }: MessageEvent<unknown>): void => {
    patience = PATIENCE.running;
    if (typeof data !== 'string') {
      events.onExit('crash');
    } else if (data !== HEARTBEAT) {
      events.onMessage(data);
    }
  };

  return {
    send(text): void {
      port.postMessage(text);
    },
    stop(): void {
      isStopped = true;
      clearInterval(heart);
      port.close();
      release();
    },
  };
}
