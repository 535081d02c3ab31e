import { invalidInput } from '@keyward/keyring-api/internal';
import type { Hex, Json } from '@metamask/utils';

import type { ProviderError } from './errors.js';

export type ProviderMessage = { type: string; data: Json };

export type ProviderEvents = {
  connect: { chainId: Hex };
  disconnect: ProviderError;
  chainChanged: Hex;
  accountsChanged: string[];
  message: ProviderMessage;
};

type Subscribe = <Name extends keyof ProviderEvents>(
  event: Name,
  listener: (payload: ProviderEvents[Name]) => void,
) => Provider;

/** EIP-1193. */
export type Provider = {
  request: (request: { method: string; params?: unknown }) => Promise<Json>;
  on: Subscribe;
  removeListener: Subscribe;
};

type Listeners = {
  [Name in keyof ProviderEvents]: ((
    payload: ProviderEvents[Name],
  ) => unknown)[];
};

/** The wallet's side of a provider. The dapp's side reaches nothing but its three methods. */
export class ProviderPort {
  readonly provider: Provider;

  readonly #listeners: Listeners = {
    connect: [],
    disconnect: [],
    chainChanged: [],
    accountsChanged: [],
    message: [],
  };

  constructor(request: (request: unknown) => Promise<Json>) {
    this.provider = {
      request,
      on: (event, listener): Provider => {
        if (typeof listener !== 'function') {
          throw invalidInput('`listener` must be a function.');
        }
        this.#listenersOf(event).push(listener);
        return this.provider;
      },
      removeListener: (event, listener): Provider => {
        const listeners = this.#listenersOf(event);
        const index = listeners.lastIndexOf(listener);
        if (index >= 0) {
          listeners.splice(index, 1);
        }
        return this.provider;
      },
    };
  }

  emit<Name extends keyof ProviderEvents>(
    event: Name,
    payload: ProviderEvents[Name],
  ): void {
    for (const listener of [...this.#listenersOf(event)]) {
      // A dapp's broken listener is no concern of the wallet's, or of other listeners.
      (async (): Promise<unknown> => listener(payload))().catch(
        () => undefined,
      );
    }
  }

  /** Dapps also listen for events of other wallets, which never come. */
  #listenersOf<Name extends keyof ProviderEvents>(
    event: Name,
  ): Listeners[Name] {
    return Object.keys(this.#listeners).includes(event)
      ? this.#listeners[event]
      : [];
  }
}
