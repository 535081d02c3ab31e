// The forms that providers had before EIP-1193, for plugins and for their sites.

export type Requester = (request: {
  method: string;
  params?: unknown;
}) => Promise<unknown>;

type Payload = { id?: unknown; method: string; params?: unknown };

type Callback = (error: unknown, response?: unknown) => void;

export type LegacyMethods = {
  /** Takes `(method, params?)` or `(payload, callback?)`. */
  send(request: string | Payload, second?: unknown): Promise<unknown>;
  sendAsync(payload: Payload, callback: Callback): void;
  enable(): Promise<unknown>;
};

/** @param options.wrapsResult - Whether `send(payload)` gives a JSON-RPC response, and not its result. */
export function legacyMethods(
  request: Requester,
  { wrapsResult }: { wrapsResult: boolean },
): LegacyMethods {
  const respond = async (payload: Payload): Promise<unknown> => {
    const result = await request(payload);
    return { id: payload.id, jsonrpc: '2.0', result };
  };
  const sendAsync = (payload: Payload, callback: Callback): void => {
    respond(payload).then((response) => callback(null, response), callback);
  };
  return {
    // Not async, so that the caller gets the very promise that `request` made.
    send(first, second): Promise<unknown> {
      if (typeof first === 'string') {
        return request({ method: first, params: second });
      }
      if (isCallback(second)) {
        return Promise.resolve(sendAsync(first, second));
      }
      return wrapsResult ? respond(first) : request(first);
    },
    sendAsync,
    enable: () => request({ method: 'eth_requestAccounts' }),
  };
}

function isCallback(value: unknown): value is Callback {
  return typeof value === 'function';
}
