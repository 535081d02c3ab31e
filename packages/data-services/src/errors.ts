import type { Json } from '@metamask/utils';

/** The node answered with a JSON-RPC error. `code`, `message` and `data` are its own. */
export class RpcError extends Error {
  override readonly name = 'RpcError';

  readonly code: number;

  readonly data: Json | undefined;

  constructor(error: { code: number; message: string; data?: Json }) {
    super(error.message);
    this.code = error.code;
    this.data = error.data;
  }
}

export type TransportFailure =
  'network' | 'timeout' | 'http-status' | 'invalid-response' | 'circuit-open';

/** No usable answer came. It has no `cause`: errors from `fetch` may quote the URL. */
export class TransportError extends Error {
  override readonly name = 'TransportError';

  readonly reason: TransportFailure;

  readonly status: number | undefined;

  /** Whether the node may have acted. If so, a transaction may still be mined. */
  readonly mayHaveArrived: boolean;

  constructor(
    reason: TransportFailure,
    message: string,
    details: { status?: number; mayHaveArrived?: boolean } = {},
  ) {
    super(message);
    this.reason = reason;
    this.status = details.status;
    this.mayHaveArrived = details.mayHaveArrived ?? true;
  }
}

/** Whether the node or the way to it failed, as opposed to a bad argument or an abort. */
export function isNodeFailure(error: unknown): boolean {
  return error instanceof RpcError || error instanceof TransportError;
}

export function invalidResponse(problem: string): TransportError {
  return new TransportError(
    'invalid-response',
    `The node's answer ${problem}. Check that \`rpcUrl\` is an Ethereum JSON-RPC endpoint.`,
  );
}
