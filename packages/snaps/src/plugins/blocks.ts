import { readString } from '@keyward/keyring-api/internal';

import type { Host } from '../host.js';
import type { Snap } from '../snap.js';

type Audience = {
  listening: () => Snap[];
  tell: (snap: Snap, blockNumber: string) => void;
};

/** Asks each listener's chain for its newest block. It ends by itself once nobody listens. */
export class BlockPoller {
  readonly #host: Host;

  readonly #audience: Audience;

  /** By plugin, the chain and block that it was last told of. */
  #told = new Map<string, string>();

  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(host: Host, audience: Audience) {
    this.#host = host;
    this.#audience = audience;
  }

  start(): void {
    this.#timer ??= setTimeout(() => void this.#poll(), 0);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#told = new Map();
  }

  /** Not through a provider, which would report each failure to the app. */
  async #headOf(chainId: string): Promise<unknown> {
    const { wallet, lifetime } = this.#host;
    const abort = new AbortController();
    const request = { method: 'eth_blockNumber', params: [] };
    try {
      return await lifetime.race(
        wallet.messenger.call('RpcService:request', chainId, request, {
          signal: abort.signal,
        }),
      );
    } finally {
      abort.abort();
    }
  }

  async #poll(): Promise<void> {
    const { wallet } = this.#host;
    const heads = new Map<string, Promise<unknown>>();
    // A node that fails is asked again in the next round.
    await Promise.allSettled(
      this.#audience.listening().map(async (snap) => {
        const provider = wallet.providerFor(snap.id);
        const answer = await provider.request({ method: 'eth_chainId' });
        const chainId = readString(answer, 'chainId');
        if (!heads.has(chainId)) {
          heads.set(chainId, this.#headOf(chainId));
        }
        const head = await heads.get(chainId);
        const mark = `${chainId} ${String(head)}`;
        if (typeof head === 'string' && this.#told.get(snap.id) !== mark) {
          this.#told.set(snap.id, mark);
          this.#audience.tell(snap, head);
        }
      }),
    );
    if (this.#audience.listening().length > 0) {
      this.#timer = setTimeout(() => void this.#poll(), wallet.pollingInterval);
    } else {
      this.stop();
    }
  }
}
