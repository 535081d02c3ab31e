import { UI_PORT } from '../ui-protocol.js';
import type { UiActions, UiCall, UiMessage, UiState } from '../ui-protocol.js';
import { show } from './dom.js';
import { hero, screen } from './widgets.js';

type Pending = {
  resolve: (result: unknown) => void;
  reject: (error: Error) => void;
};

type Watcher = { onState: (state: UiState) => void; onLost: () => void };

const pending = new Map<number, Pending>();
let lastId = 0;
let port: chrome.runtime.Port | undefined;
let watcher: Watcher | undefined;

function receive(message: UiMessage): void {
  if (message.kind === 'state') {
    watcher?.onState(message.state);
  } else if (message.kind === 'broken') {
    show(message, () => screen([hero('Cannot open', message.message)]));
  } else if (message.kind === 'error') {
    pending.get(message.id)?.reject(new Error(message.message));
  } else {
    pending.get(message.id)?.resolve(message.result);
  }
}

/** Starts the worker if need be. It answers a new port with the state. */
export function connect(): chrome.runtime.Port {
  if (!port) {
    port = chrome.runtime.connect({ name: UI_PORT });
    port.onMessage.addListener(receive);
    port.onDisconnect.addListener(() => {
      port = undefined;
      const error = new Error('The wallet restarted. Try again.');
      pending.forEach(({ reject }) => reject(error));
      watcher?.onLost();
    });
  }
  return port;
}

export function watchWorker(given: Watcher): void {
  watcher = given;
  connect();
}

/** Runs one of the worker's actions. The new state arrives before the result. */
export async function call<Name extends keyof UiActions>(
  name: Name,
  params: UiActions[Name],
): Promise<unknown> {
  lastId += 1;
  const id = lastId;
  return new Promise((resolve, reject) => {
    pending.set(id, { resolve, reject });
    connect().postMessage({ id, name, params } satisfies UiCall<Name>);
  }).finally(() => pending.delete(id));
}
