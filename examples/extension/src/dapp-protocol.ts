// Page ⇄ relay ⇄ worker. No message names an origin: the browser tells the worker.

export const DAPP_PORT = 'dapp';

/** DOM events, whose `detail` is JSON text. Unlike `postMessage`, no other site's frame can send them. */
export const FROM_PAGE = 'keyward:from-page';
export const TO_PAGE = 'keyward:to-page';

/** What a worker that has just started tells the tabs. */
export const WORKER_STARTED = 'worker-started';

export type RpcFailure = { code: number; message: string; data?: unknown };

/** A request starts with `kind` and `id`, in that order, so that the worker can refuse one without parsing it. */
export type PageMessage =
  | { kind: 'listen' }
  | { kind: 'request'; id: number; method: unknown; params: unknown };

export type WalletMessage =
  | { kind: 'result'; id: number; result: unknown }
  | { kind: 'error'; id: number; error: RpcFailure }
  | { kind: 'event'; name: string; payload: unknown }
  /** The port has closed, so no pending request will be answered. */
  | { kind: 'lost' };
