import {
  invalidInput,
  isList,
  isRecord,
  readOptions,
} from '@keyward/keyring-api/internal';

import type { Fetch } from './endpoint.js';
import { Endpoint } from './endpoint.js';
import type { PolicyOptions } from './policy.js';
import { Policy, POLICY_KEYS, readPolicy } from './policy.js';
import type { Quantity } from './quantity.js';
import { readQuantity } from './quantity.js';
import { readRpcUrl } from './rpc-url.js';

export type Chain = {
  chainId: Quantity;
  rpcUrl: string;
  /** The least tip that `GasPricesService` suggests, in wei. */
  minimumTip?: Quantity;
};

export type ServiceOptions<ServiceMessenger> = PolicyOptions & {
  messenger: ServiceMessenger;
  fetch: Fetch;
  chains: readonly Chain[];
};

type Connection = { endpoint: Endpoint; minimumTip: bigint };

/** A service's chains, read from the options that all services share. */
export class Chains {
  readonly #byId = new Map<bigint, Connection>();

  constructor(options: unknown, service: string, ownKeys: string[] = []) {
    const given = readOptions(
      options,
      ['messenger', 'fetch', 'chains', ...POLICY_KEYS, ...ownKeys],
      `\`${service}\``,
    );
    const { messenger, fetch, chains } = given;
    if (
      !isRecord(messenger) ||
      typeof messenger.registerActionHandler !== 'function'
    ) {
      throw invalidInput(
        `\`messenger\` must be a Messenger from @metamask/messenger, with the namespace ${service}.`,
      );
    }
    if (!isFetch(fetch)) {
      throw invalidInput(
        '`fetch` must be a function, such as the global `fetch`.',
      );
    }
    if (!isList(chains)) {
      throw invalidInput('`chains` must be an array of { chainId, rpcUrl }.');
    }
    const settings = readPolicy(given);
    for (const [index, chain] of chains.entries()) {
      const field = `chains[${index}]`;
      if (!isRecord(chain)) {
        throw invalidInput(`\`${field}\` must be { chainId, rpcUrl }.`);
      }
      const id = readQuantity(chain.chainId, `${field}.chainId`);
      if (id === 0n || this.#byId.has(id)) {
        throw invalidInput(
          `\`${field}.chainId\` must be above zero, and differ from every other chain's.`,
        );
      }
      const url = readRpcUrl(chain.rpcUrl, `${field}.rpcUrl`);
      this.#byId.set(id, {
        endpoint: new Endpoint(url, fetch, new Policy(settings)),
        minimumTip: readQuantity(chain.minimumTip ?? 0, `${field}.minimumTip`),
      });
    }
  }

  get ids(): bigint[] {
    return [...this.#byId.keys()];
  }

  get(chainId: unknown): Connection {
    const connection = this.#byId.get(readQuantity(chainId, 'chainId'));
    if (!connection) {
      throw invalidInput(
        `No node is set for that \`chainId\`. Add it to \`chains\`, or use one of: ${this.ids.join(', ')}.`,
      );
    }
    return connection;
  }
}

function isFetch(value: unknown): value is Fetch {
  return typeof value === 'function';
}
