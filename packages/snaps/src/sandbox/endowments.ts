import { network } from './network.js';
import type { Ask } from './protocol.js';

function requester(ask: Ask, channel: string): object {
  return harden({
    request: async (request: unknown): Promise<unknown> =>
      ask(channel, request),
  });
}

/**
 * The globals that each endowment adds. Every snap has `snap`; a permission
 * names the others. The host checks each request again.
 */
export const ENDOWMENTS: Record<string, (ask: Ask) => Record<string, unknown>> =
  {
    snap: (ask) => ({ snap: requester(ask, 'snap') }),
    ethereum: (ask) => ({ ethereum: requester(ask, 'ethereum') }),
    network,
    webassembly: () => ({ WebAssembly: harden(WebAssembly) }),
  };
