// SIP-29.
import { array, object, pattern, size, string } from '@metamask/superstruct';
import type { Struct } from '@metamask/superstruct';

import type { Host } from '../host.js';
import { parse, toJson } from '../parse.js';
import { readTimeout } from './ask-all.js';
import type { LookupOptions } from './ask-all.js';
import { AssetRouter } from './asset-router.js';
import type { AssetQuestion, AssetResults } from './asset-router.js';
import {
  readHistory,
  readMarketData,
  readMetadata,
  readRate,
} from './asset-values.js';
import type {
  AssetMetadata,
  ConversionRate,
  MarketData,
  PriceHistory,
} from './asset-values.js';

/** Both are CAIP-19 ids. The dollar is `swift:0/iso4217:USD`. */
export type AssetPair = { from: string; to: string };

type Lookup<Item, Value> = (
  items: readonly Item[],
  options?: LookupOptions,
) => Promise<AssetResults<Value>>;

export type AssetsApi = {
  getAssetMetadata: Lookup<string, AssetMetadata>;
  getConversionRates: Lookup<AssetPair, ConversionRate>;
  getMarketData: Lookup<AssetPair, MarketData>;
  getPriceHistory(
    pair: AssetPair,
    options?: LookupOptions,
  ): Promise<AssetResults<PriceHistory>>;
};

const TIMEOUT = 20_000;

/** Metadata states no expiry of its own. */
const METADATA_LIFE = 60 * 60 * 1000;

const DRAFT_CONVERSION = 'onAssetConversion';

const assetId = pattern(
  string(),
  /^[-a-z0-9]{3,8}:[-\w]{1,32}\/[-a-z0-9]{3,8}:[-.%a-zA-Z0-9]{1,128}(\/[-.%a-zA-Z0-9]{1,78})?$/u,
);

const pair = object({ from: assetId, to: assetId });

/** A currency as the draft wrote it, for snaps that know only what shipped. */
function unitFor(id: string, handler = ''): string {
  const code = /^fiat:[a-z]{2}\/currency:([a-z]{3})$/u.exec(id)?.[1];
  return code && handler !== DRAFT_CONVERSION
    ? `swift:0/iso4217:${code.toUpperCase()}`
    : id;
}

const metadata: AssetQuestion<string, AssetMetadata> = {
  names: ['onAssetsLookup', 'onAssetLookup'],
  assetOf: (id) => id,
  args: (assets) => ({ assets }),
  placeOf: (id) => ['assets', id],
  read: readMetadata,
  expiryOf: () => Date.now() + METADATA_LIFE,
};

const rates: AssetQuestion<AssetPair, ConversionRate> = {
  names: ['onAssetsConversion', DRAFT_CONVERSION],
  assetOf: ({ from }) => from,
  args: (pairs, name) => ({
    conversions: pairs.map(({ from, to }) => ({ from, to: unitFor(to, name) })),
  }),
  placeOf: ({ from, to }, name) => ['conversionRates', from, unitFor(to, name)],
  read: readRate,
  expiryOf: ({ expirationTime }) => expirationTime,
};

const market: AssetQuestion<AssetPair, MarketData> = {
  names: ['onAssetsMarketData'],
  assetOf: ({ from }) => from,
  args: (pairs) => ({
    assets: pairs.map(({ from, to }) => ({ asset: from, unit: unitFor(to) })),
  }),
  placeOf: ({ from, to }) => ['marketData', from, unitFor(to)],
  read: readMarketData,
  expiryOf: () => undefined,
};

const history: AssetQuestion<AssetPair, PriceHistory> = {
  names: ['onAssetHistoricalPrice'],
  assetOf: ({ from }) => from,
  args: ([only]) => (only ? { from: only.from, to: unitFor(only.to) } : null),
  placeOf: () => ['historicalPrice'],
  read: readHistory,
  expiryOf: ({ expirationTime }) => expirationTime,
};

export function assetsApi(host: Host): AssetsApi {
  const router = new AssetRouter(host);
  const lookup =
    <Item, Schema, Value>(
      question: AssetQuestion<Item, Value>,
      item: Struct<Item, Schema>,
    ): Lookup<Item, Value> =>
    async (given, options) => {
      const subject = 'list of CAIP-19 assets';
      const list = size(array(item), 0, 1000);
      const items = parse(toJson(given, subject), list, subject);
      return router.ask(question, items, readTimeout(options, TIMEOUT));
    };
  return {
    getAssetMetadata: lookup(metadata, assetId),
    getConversionRates: lookup(rates, pair),
    getMarketData: lookup(market, pair),
    getPriceHistory: async (only, options) =>
      lookup(history, pair)([only], options),
  };
}
