import { ProviderError } from 'keyward/wallet';
import type { Provider } from 'keyward/wallet';

import { WORKER_STARTED } from '../dapp-protocol.js';
import type { RpcFailure, WalletMessage } from '../dapp-protocol.js';
import type { App } from './app.js';
import { channelOf } from './channel.js';
import type { Channel } from './channel.js';
import { parseRequest, requestId } from './page-request.js';
import { stayAwake } from './stay-awake.js';

const EVENTS = ['chainChanged', 'accountsChanged', 'message'] as const;

const origins = new Map<chrome.runtime.Port, string>();

/** Joins one frame to its origin's provider. */
export function serveDapp(port: chrome.runtime.Port, app: Promise<App>): void {
  // The browser's word for the frame itself. Its URL would not do: a sandboxed frame keeps that.
  const origin = port.sender?.origin ?? 'null';
  const channel = channelOf<WalletMessage>(port);
  const ready = app.then(async (started) => {
    const provider = providerFor(started, origin);
    await forwardEvents(provider, channel);
    return { ...started, provider };
  });

  const answer = async (id: number, text: string): Promise<void> => {
    try {
      const { provider, prompts } = await ready;
      const request = await parseRequest(text, provider);
      if (origins.has(port)) {
        const work = async (): Promise<unknown> => provider.request(request);
        // A page that has a plugin's API always has a poll open, which would hold the prompt window.
        const result = await (request.method === 'wallet_pollPluginApi'
          ? work()
          : prompts.during(origin, work));
        channel.send({ kind: 'result', id, result });
      }
    } catch (error) {
      channel.send({ kind: 'error', id, error: toFailure(error) });
    }
  };

  origins.set(port, origin);
  port.onMessage.addListener((message: unknown) => {
    const text = typeof message === 'string' ? message : '';
    const id = requestId(text);
    if (id !== undefined) {
      void stayAwake(answer(id, text));
    }
  });
  void channel.closed.then(() => origins.delete(port));
  Promise.all([ready, channel.closed]).then(
    ([{ wallet }]) => {
      if (![...origins.values()].includes(origin)) {
        wallet.cancelRequests(origin);
      }
    },
    () => undefined,
  );
}

/** Has the pages that used the last worker connect to this one, so that they miss no event. */
export async function callDappsBack(): Promise<void> {
  const tabs = await chrome.tabs.query({});
  await Promise.allSettled(
    tabs.map(async ({ id }) => {
      if (id !== undefined) {
        await chrome.tabs.sendMessage(id, WORKER_STARTED);
      }
    }),
  );
}

function providerFor({ wallet }: App, origin: string): Provider {
  try {
    return wallet.providerFor(origin);
  } catch {
    throw new ProviderError(
      4100,
      'A page with no origin of its own, such as a sandboxed frame, cannot use the wallet.',
    );
  }
}

async function forwardEvents(
  provider: Provider,
  { send, closed }: Channel<WalletMessage>,
): Promise<void> {
  const [chainChanged, accountsChanged] = await Promise.all([
    provider.request({ method: 'eth_chainId' }),
    provider.request({ method: 'eth_accounts' }),
  ]);
  const current = { chainChanged, accountsChanged };
  for (const [name, payload] of Object.entries(current)) {
    send({ kind: 'event', name, payload });
  }
  for (const name of EVENTS) {
    const listener = (payload: unknown): void =>
      send({ kind: 'event', name, payload });
    provider.on(name, listener);
    void closed.then(() => provider.removeListener(name, listener));
  }
}

function toFailure(error: unknown): RpcFailure {
  return error instanceof ProviderError
    ? error.toJSON()
    : { code: 4900, message: 'The wallet could not start. Reload the page.' };
}
