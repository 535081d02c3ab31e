import {
  invalidInput,
  isEthereumAddress,
  isList,
  readProgressOptions,
} from '@keyward/keyring-api/internal';
import type { Messenger } from '@metamask/messenger';
import type { Hex, Json } from '@metamask/utils';

import type { ServiceOptions } from './chains.js';
import { Chains } from './chains.js';
import type { Endpoint } from './endpoint.js';
import type { RpcRequest } from './json-rpc.js';
import { readCount } from './policy.js';
import type { Quantity } from './quantity.js';
import { decodeQuantity, toHex } from './quantity.js';

const NAME = 'AccountActivityService';

/** `balance` is in wei. */
export type AccountActivity = { address: string; nonce: Hex; balance: Hex };

export type AccountActivityServiceActions =
  | {
      type: `${typeof NAME}:fetchActivity`;
      handler: AccountActivityService['fetchActivity'];
    }
  | {
      type: `${typeof NAME}:findUsed`;
      handler: AccountActivityService['findUsed'];
    };

export type AccountActivityServiceMessenger = Messenger<
  typeof NAME,
  AccountActivityServiceActions
>;

/** Looks up nonces and balances in batches. One failed look-up fails the call. */
export class AccountActivityService {
  readonly name = NAME;

  readonly #chains: Chains;

  readonly #batchSize: number;

  constructor(
    options: ServiceOptions<AccountActivityServiceMessenger> & {
      /** Calls in one request, two for each address. 100; 1 sends no batches. */
      batchSize?: number;
    },
  ) {
    this.#chains = new Chains(options, NAME, ['batchSize']);
    const { messenger, batchSize = 100 } = options;
    this.#batchSize = readCount(batchSize, 'batchSize', 1);
    messenger.registerMethodActionHandlers(this, ['fetchActivity', 'findUsed']);
  }

  /**
   * Whether each address has a nonce or a balance on any of `chainIds`, which
   * are all chains by default. It is bound, to be given to `discoverAccounts`.
   */
  readonly findUsed = async (
    addresses: readonly string[],
    options?: { signal?: AbortSignal; chainIds?: readonly Quantity[] },
  ): Promise<boolean[]> => {
    const all = readAddresses(addresses);
    const { signal } = readProgressOptions(options);
    const { chainIds = this.#chains.ids } = options ?? {};
    if (!isList(chainIds) || chainIds.length === 0) {
      throw invalidInput(
        'There is no chain to look on. `chains`, and `chainIds` if given, must list at least one.',
      );
    }
    const endpoints = Array.from(
      chainIds,
      (id) => this.#chains.get(id).endpoint,
    );
    const used = new Set<string>();
    for (const endpoint of endpoints) {
      const rest = all.filter((address) => !used.has(address));
      for (const found of await this.#lookUp(endpoint, rest, signal)) {
        if (found.nonce !== '0x0' || found.balance !== '0x0') {
          used.add(found.address);
        }
      }
    }
    return all.map((address) => used.has(address));
  };

  /** As of the latest block, in the order given. */
  async fetchActivity(
    chainId: Quantity,
    addresses: readonly string[],
    options?: { signal?: AbortSignal },
  ): Promise<AccountActivity[]> {
    return this.#lookUp(
      this.#chains.get(chainId).endpoint,
      readAddresses(addresses),
      readProgressOptions(options).signal,
    );
  }

  async #lookUp(
    endpoint: Endpoint,
    addresses: string[],
    signal?: AbortSignal,
  ): Promise<AccountActivity[]> {
    const requests = addresses.flatMap((address) => [
      { method: 'eth_getTransactionCount', params: [address, 'latest'] },
      { method: 'eth_getBalance', params: [address, 'latest'] },
    ]);
    const results = await readAll(endpoint, requests, this.#batchSize, signal);
    return addresses.map((address, index) => ({
      address,
      nonce: toHex(decodeQuantity(results[2 * index], 'a nonce')),
      balance: toHex(decodeQuantity(results[2 * index + 1], 'a balance')),
    }));
  }
}

/** Nodes cap batches at sizes that they do not tell, so a refused one is halved. */
async function readAll(
  endpoint: Endpoint,
  requests: RpcRequest[],
  batchSize: number,
  signal?: AbortSignal,
): Promise<Json[]> {
  const results: Json[] = [];
  let size = batchSize;
  while (results.length < requests.length) {
    const batch = requests.slice(results.length, results.length + size);
    const [first] = batch;
    const answers =
      first && batch.length === 1
        ? [await endpoint.read(first, { signal })]
        : await endpoint.readBatch(batch, { signal });
    if (answers.length > 0) {
      answers.forEach((answer) => results.push(answer));
    } else {
      size = Math.floor(batch.length / 2);
    }
  }
  return results;
}

// Nothing but an address may leave: people paste keys in the wrong field.
function readAddresses(addresses: unknown): string[] {
  if (!isList(addresses)) {
    throw invalidInput('`addresses` must be an array of Ethereum addresses.');
  }
  return Array.from(addresses, (address, index) => {
    if (!isEthereumAddress(address)) {
      throw invalidInput(
        `\`addresses[${index}]\` must be 0x and 40 hex digits.`,
      );
    }
    return address.toLowerCase();
  });
}
