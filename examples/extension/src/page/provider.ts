import { FROM_PAGE, TO_PAGE } from '../dapp-protocol.js';
import type {
  PageMessage,
  RpcFailure,
  WalletMessage,
} from '../dapp-protocol.js';

type Listener = (payload: unknown) => void;

type Pending = {
  resolve: (result: unknown) => void;
  reject: (error: Error) => void;
};

export type PageProvider = {
  request: (request: { method: string; params?: unknown }) => Promise<unknown>;
  on: (event: string, listener: Listener) => PageProvider;
  removeListener: (event: string, listener: Listener) => PageProvider;
};

const LOST = {
  code: 4900,
  message:
    'The wallet stopped before it answered. If you were sending a transaction, see whether it went through before you ask again.',
};

const MALFORMED = {
  code: -32600,
  message: 'A request must be { method, params? }, and hold only JSON.',
};

const parse: (text: string) => WalletMessage = JSON.parse;

function toError(failure: RpcFailure): Error {
  return Object.assign(new Error(failure.message), failure);
}

function send(message: PageMessage): void {
  const detail = JSON.stringify(message);
  dispatchEvent(new CustomEvent(FROM_PAGE, { detail }));
}

/** The page's EIP-1193 provider. It outlives any number of service workers. */
export function createProvider(): PageProvider {
  const pending = new Map<number, Pending>();
  const listeners: { event: string; listener: Listener }[] = [];
  const known = new Map<string, string>();
  let lastId = 0;

  const emit = (name: string, payload: unknown): void => {
    for (const { listener } of listeners.filter(
      ({ event }) => event === name,
    )) {
      try {
        listener(payload);
      } catch (error) {
        reportError(error);
      }
    }
  };

  // Each new port is told the chain and accounts. The dapp hears only of a change.
  const onEvent = (name: string, payload: unknown): void => {
    const before = known.get(name);
    known.set(name, JSON.stringify(payload));
    if (name === 'message' || (before && before !== known.get(name))) {
      emit(name, payload);
    } else if (name === 'chainChanged' && !before) {
      emit('connect', { chainId: payload });
    }
  };

  const receive = (message: WalletMessage): void => {
    if (message.kind === 'event') {
      onEvent(message.name, message.payload);
    } else if (message.kind === 'lost') {
      pending.forEach(({ reject }) => reject(toError(LOST)));
    } else if (message.kind === 'error') {
      pending.get(message.id)?.reject(toError(message.error));
    } else {
      pending.get(message.id)?.resolve(message.result);
    }
  };

  addEventListener(TO_PAGE, (event) => {
    if (event instanceof CustomEvent && typeof event.detail === 'string') {
      receive(parse(event.detail));
    }
  });

  const provider: PageProvider = {
    request: async (request) => {
      lastId += 1;
      const id = lastId;
      return new Promise((resolve, reject) => {
        pending.set(id, { resolve, reject });
        try {
          const { method, params } = request;
          send({ kind: 'request', id, method, params });
        } catch {
          reject(toError(MALFORMED));
        }
      }).finally(() => pending.delete(id));
    },
    on: (event, listener) => {
      listeners.push({ event, listener });
      send({ kind: 'listen' });
      return provider;
    },
    removeListener: (event, listener) => {
      const index = listeners.findLastIndex(
        (entry) => entry.event === event && entry.listener === listener,
      );
      if (index >= 0) {
        listeners.splice(index, 1);
      }
      return provider;
    },
  };
  return provider;
}
