import { RpcService } from '@keyward/data-services';
import type { Chain, Fetch } from '@keyward/data-services';
import { Messenger } from '@metamask/messenger';

/** Past this, the origin that called longest ago starts afresh. */
const MAX_ORIGINS = 128;

/**
 * Carries the calls whose cost a dapp chooses. Each origin has circuit breakers
 * of its own, so calls that it makes fail hold up nobody else.
 */
export class OriginNodes {
  readonly #options: { fetch: Fetch; chains: readonly Chain[] };

  readonly #services = new Map<string, RpcService>();

  /** @param chains - Already checked by a data service. */
  constructor(fetch: Fetch, chains: readonly Chain[]) {
    this.#options = {
      fetch,
      chains: chains.map(({ chainId, rpcUrl }) => ({ chainId, rpcUrl })),
    };
  }

  of(origin: string): RpcService {
    const service =
      this.#services.get(origin) ??
      new RpcService({
        ...this.#options,
        messenger: new Messenger({ namespace: 'RpcService' }),
      });
    this.#services.delete(origin);
    this.#services.set(origin, service);
    const [oldest = origin] = this.#services.keys();
    if (this.#services.size > MAX_ORIGINS) {
      this.#services.delete(oldest);
    }
    return service;
  }
}
