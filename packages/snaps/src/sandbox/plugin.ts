// The global `wallet` of a 2019 plugin, and the handlers through which the host reaches it.
import type { Log } from './globals.js';
import { legacyMethods } from './legacy-provider.js';
import { isCallable } from './link.js';
import type { Callable } from './link.js';
import { SiteLinks } from './plugin-sites.js';
import { PROVIDER_EVENTS } from './protocol.js';
import type { Ask, PluginHandler, PluginStart } from './protocol.js';
import { describeThrown, field } from './thrown.js';

/** These raise an unlock prompt if the wallet is locked. */
const NEEDS_USER: unknown[] = ['alert', 'confirm', 'getAppKey'];

/** Milliseconds without a request after which an auditor is taken to be done. */
const QUIET_TIME = 20;

export class Plugin {
  readonly #ask: Ask;

  readonly #log: Log | undefined;

  readonly #sites = new SiteLinks(async (method, params) =>
    this.#ask('plugin', { method, params }),
  );

  readonly #listeners = new Map<
    unknown,
    { callbacks: Callable[]; accepted: Promise<unknown> }
  >();

  readonly #registered = new Map<string, Callable>();

  /** Each collects the requests that are made while a transaction is being checked. */
  readonly #checks = new Set<Promise<unknown>[]>();

  /** As JSON text: what `getPluginState` gives, and what is known to be stored. */
  readonly #state: { current: string; stored: string };

  #ready: Promise<unknown> = Promise.resolve();

  #openCalls = 0;

  readonly #waitingForCall = new Set<() => void>();

  constructor({ state }: PluginStart, ask: Ask, log: Log | undefined) {
    this.#ask = ask;
    this.#log = log;
    const text = JSON.stringify(state);
    this.#state = { current: text, stored: text };
    void this.#request({ method: 'host:started' });
  }

  /** For the plugin's other endowments, so that a check waits for its `fetch`. */
  readonly ask: Ask = async (channel, payload) => {
    const answer = this.#ask(channel, payload);
    this.#checks.forEach((requests) => requests.push(answer));
    return answer;
  };

  globals(): object {
    const request = (payload: unknown): Promise<unknown> =>
      this.#request(payload);
    const method =
      (name: string) =>
      (...params: unknown[]): Promise<unknown> =>
        request({ method: name, params });
    const register = (name: string) => (handler: unknown) => {
      this.#registered.set(name, readCallback(handler));
    };
    const wallet = {
      request,
      // A response would be truthy, and so make a refused `confirm` read as approved.
      ...legacyMethods(request, { wrapsResult: false }),
      on: (event: unknown, callback: unknown): object => {
        if (PROVIDER_EVENTS.some((name) => name === event)) {
          void this.#listen(event, callback);
        }
        return wallet;
      },
      removeListener: (event: unknown, callback: unknown): object => {
        const callbacks = this.#listeners.get(event)?.callbacks ?? [];
        const index = callbacks.findLastIndex((each) => each === callback);
        callbacks.splice(index, index < 0 ? 0 : 1);
        return wallet;
      },
      registerRpcMessageHandler: register('registerRpcMessageHandler'),
      registerApiRequestHandler: register('registerApiRequestHandler'),
      onMetaMaskEvent: (event: unknown, callback: unknown) =>
        this.#listen(event, callback),
      onUnlock: (callback: unknown) => this.#listen('unlock', callback),
      getAppKey: method('getAppKey'),
      addAddressAudit: method('addAddressAudit'),
      getPluginState: (): unknown => JSON.parse(this.#state.current),
      updatePluginState: (state: unknown) => this.#logged(this.#store(state)),
    };
    return { wallet: harden(wallet) };
  }

  /** Runs what the bundle evaluated to, and gives the handlers by name. */
  start(main: unknown): Map<string, unknown> {
    if (isCallable(main)) {
      this.#ready = this.#logged(Promise.resolve(main()));
    }
    const handlers: Record<PluginHandler, (args: unknown) => unknown> = {
      onStart: () => null,
      onEvent: async (args) =>
        this.#emit(field(args, 'event'), field(args, 'args')),
      onRpcRequest: this.#forCaller(async (args) => {
        const handler = await this.#handler('registerRpcMessageHandler');
        return handler(field(args, 'origin'), field(args, 'request'));
      }),
      onApiOpen: this.#forCaller(async (args) => {
        const handler = await this.#handler('registerApiRequestHandler');
        const origin = field(args, 'origin');
        this.#sites.open(field(args, 'id'), () => handler(origin));
      }),
      onApiPacket: this.#forCaller(async (args) =>
        this.#sites.receive(field(args, 'id'), String(field(args, 'packet'))),
      ),
    };
    return new Map(Object.entries(handlers));
  }

  #forCaller(run: Callable): Callable {
    return async (args) => {
      this.#openCalls += 1;
      this.#waitingForCall.forEach((resume) => resume());
      try {
        return await run(args);
      } finally {
        this.#openCalls -= 1;
      }
    };
  }

  /** An async bundle may register once it has awaited something. */
  async #handler(name: string): Promise<Callable> {
    if (!this.#registered.has(name)) {
      await this.#ready;
    }
    const handler = this.#registered.get(name);
    if (!handler) {
      const message = `This plugin has not called ${name}. Tell its author.`;
      throw Object.assign(new Error(message), { code: -32601 });
    }
    return handler;
  }

  /** Plugins often ignore these promises. A failure is then logged, and is no crash. */
  #logged(work: Promise<unknown>): Promise<unknown> {
    work.catch((error) => this.#log?.('error', describeThrown(error).message));
    return work;
  }

  #request(payload: unknown): Promise<unknown> {
    return this.#logged(
      NEEDS_USER.includes(field(payload, 'method'))
        ? this.#askUser(payload)
        : this.ask('plugin', payload),
    );
  }

  /** A plugin starts while the wallet is locked. Only a caller is a reason to ask for the password. */
  async #askUser(payload: unknown): Promise<unknown> {
    if (this.#openCalls === 0) {
      await new Promise((resolve, reject) => {
        const resume = (): void => {
          this.#waitingForCall.delete(resume);
          resolve(null);
        };
        this.#waitingForCall.add(resume);
        const unlocked = this.#ask('plugin', { method: 'host:whenUnlocked' });
        unlocked.then(resume, reject);
      });
    }
    return this.#ask('plugin', payload);
  }

  async #store(state: unknown): Promise<null> {
    const text: unknown = JSON.stringify(state ?? null);
    if (typeof text !== 'string') {
      throw new TypeError("A plugin's state must be JSON.");
    }
    this.#state.current = text;
    try {
      const params = [state ?? null];
      await this.ask('plugin', { method: 'updatePluginState', params });
      this.#state.stored = text;
      return null;
    } catch (error) {
      if (this.#state.current === text) {
        this.#state.current = this.#state.stored;
      }
      throw error;
    }
  }

  #listen(event: unknown, callback: unknown): Promise<unknown> {
    const listener = readCallback(callback);
    const entry = this.#listeners.get(event) ?? {
      callbacks: [],
      accepted: this.#request({ method: 'host:listen', params: [event] }),
    };
    entry.callbacks.push(listener);
    this.#listeners.set(event, entry);
    return entry.accepted;
  }

  /** Resolves to whether every listener succeeded. */
  async #emit(event: unknown, args: unknown): Promise<boolean> {
    const requests: Promise<unknown>[] = [];
    if (event === 'newUnapprovedTx') {
      this.#checks.add(requests);
    }
    const run = async (callback: Callable): Promise<unknown> =>
      Reflect.apply(callback, undefined, Array.isArray(args) ? args : []);
    const outcomes = await Promise.allSettled(
      [...(this.#listeners.get(event)?.callbacks ?? [])].map(async (each) =>
        this.#logged(run(each)),
      ),
    );
    // An auditor need not return the promise of its work.
    while (this.#checks.has(requests)) {
      await Promise.allSettled(requests.splice(0));
      await new Promise((resolve) => setTimeout(resolve, QUIET_TIME));
      if (requests.length === 0) {
        this.#checks.delete(requests);
      }
    }
    return outcomes.every(({ status }) => status === 'fulfilled');
  }
}

function readCallback(value: unknown): Callable {
  if (!isCallable(value)) {
    throw new TypeError('A handler or a listener must be a function.');
  }
  return value;
}
