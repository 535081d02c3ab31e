import type { Messenger } from '@metamask/messenger';
import type { Hex, Json } from '@metamask/utils';

import type { ServiceOptions } from './chains.js';
import { Chains } from './chains.js';
import type { Endpoint } from './endpoint.js';
import type { Levels } from './fee-history.js';
import { FEE_HISTORY, readFeeHistory } from './fee-history.js';
import type { RpcRequest } from './json-rpc.js';
import type { RequestOptions } from './policy.js';
import { readRequestOptions } from './policy.js';
import type { Quantity } from './quantity.js';
import { decodeQuantity, toHex } from './quantity.js';

const NAME = 'GasPricesService';

// In percent. A legacy price is paid in full, so it gets little room for the
// base fee to rise. What a max fee does not need is never charged.
const PRICE_ROOM = { low: 110n, average: 120n, high: 125n };
const MAX_FEE_ROOM = { low: 125n, average: 200n, high: 250n };
const NODE_PRICE_SHARE = { low: 100n, average: 110n, high: 125n };

/** In gwei, for showing. */
export type GasPrices = Levels<number>;

/** In wei, as a transaction takes them. Without EIP-1559 all three are equal. */
export type FeeLevel = {
  gasPrice: Hex;
  maxFeePerGas: Hex;
  maxPriorityFeePerGas: Hex;
};

export type Fees = Levels<FeeLevel> & {
  isEip1559: boolean;
  /** The next block's base fee, in wei. A chain without EIP-1559 has none. */
  baseFee?: Hex;
};

export type GasPricesServiceActions =
  | {
      type: `${typeof NAME}:fetchGasPrices`;
      handler: GasPricesService['fetchGasPrices'];
    }
  | {
      type: `${typeof NAME}:fetchFees`;
      handler: GasPricesService['fetchFees'];
    };

export type GasPricesServiceMessenger = Messenger<
  typeof NAME,
  GasPricesServiceActions
>;

/** Suggests fees from `eth_feeHistory`, or else from `eth_gasPrice`. */
export class GasPricesService {
  readonly name = NAME;

  readonly #chains: Chains;

  constructor(options: ServiceOptions<GasPricesServiceMessenger>) {
    this.#chains = new Chains(options, NAME);
    options.messenger.registerMethodActionHandlers(this, [
      'fetchGasPrices',
      'fetchFees',
    ]);
  }

  /** Each level's `gasPrice`, in gwei. */
  async fetchGasPrices(
    chainId: Quantity,
    options?: RequestOptions,
  ): Promise<GasPrices> {
    const fees = await this.fetchFees(chainId, options);
    return eachLevel((level) => Number(fees[level].gasPrice) / 1e9);
  }

  async fetchFees(chainId: Quantity, options?: RequestOptions): Promise<Fees> {
    const { endpoint, minimumTip } = this.#chains.get(chainId);
    const given = readRequestOptions(options);
    const floored = (wei: bigint): bigint =>
      wei > minimumTip ? wei : minimumTip;

    const history = readFeeHistory(
      await readOrNull(endpoint, FEE_HISTORY, given),
    );
    if (!history) {
      const price = await fetchNodePrice(endpoint, given);
      const levels = eachLevel((level) => {
        const fee = toHex(floored(percent(price, NODE_PRICE_SHARE[level])));
        return { gasPrice: fee, maxFeePerGas: fee, maxPriorityFeePerGas: fee };
      });
      return { isEip1559: false, ...levels };
    }

    const { baseFee } = history;
    const tips =
      history.tips ?? (await fetchNodeTips(endpoint, baseFee, given));
    const levels = eachLevel((level) => {
      const tip = floored(tips[level]);
      return {
        gasPrice: toHex(percent(baseFee, PRICE_ROOM[level]) + tip),
        maxFeePerGas: toHex(percent(baseFee, MAX_FEE_ROOM[level]) + tip),
        maxPriorityFeePerGas: toHex(tip),
      };
    });
    return { isEip1559: true, baseFee: toHex(baseFee), ...levels };
  }
}

/** Null if the node refuses. Nodes share no one code for a method that they lack. */
async function readOrNull(
  endpoint: Endpoint,
  request: RpcRequest,
  given: RequestOptions,
): Promise<Json> {
  const answer = await endpoint.send(request, { ...given, isRepeatable: true });
  return 'result' in answer ? answer.result : null;
}

async function fetchNodePrice(
  endpoint: Endpoint,
  given: RequestOptions,
): Promise<bigint> {
  return decodeQuantity(
    await endpoint.read({ method: 'eth_gasPrice' }, given),
    'a gas price',
  );
}

async function fetchNodeTips(
  endpoint: Endpoint,
  baseFee: bigint,
  given: RequestOptions,
): Promise<Levels<bigint>> {
  const answer = await readOrNull(
    endpoint,
    { method: 'eth_maxPriorityFeePerGas' },
    given,
  );
  const tip =
    answer === null
      ? (await fetchNodePrice(endpoint, given)) - baseFee
      : decodeQuantity(answer, 'a tip');
  return eachLevel((level) =>
    tip > 0n ? percent(tip, NODE_PRICE_SHARE[level]) : 0n,
  );
}

function eachLevel<Value>(
  make: (level: keyof GasPrices) => Value,
): Levels<Value> {
  return { low: make('low'), average: make('average'), high: make('high') };
}

/** Rounds up, so that a base fee of a few wei still gets room. */
function percent(wei: bigint, share: bigint): bigint {
  return (wei * share + 99n) / 100n;
}
