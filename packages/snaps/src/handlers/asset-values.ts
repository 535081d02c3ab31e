// What snaps say about assets, checked, and in the shape that shipped.
import {
  array,
  boolean,
  integer,
  min,
  number,
  optional,
  pattern,
  record,
  size,
  string,
  tuple,
  type,
} from '@metamask/superstruct';
import type { Struct } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { snapFailed } from '../errors.js';
import { parse } from '../parse.js';

export type AssetUnit = { name?: string; symbol?: string; decimals: number };

export type AssetMetadata = {
  fungible: boolean;
  name?: string;
  symbol?: string;
  /** An https URL, or an image as a base64 `data:` URL. */
  iconUrl?: string;
  /** Empty for an asset that is not fungible. */
  units: AssetUnit[];
};

/** Times are in milliseconds since 1970, whichever unit the snap used. */
export type ConversionRate = {
  rate: string;
  conversionTime: number;
  expirationTime?: number;
};

export type MarketData = {
  marketCap?: string;
  totalVolume?: string;
  circulatingSupply?: string;
  allTimeHigh?: string;
  allTimeLow?: string;
  /** By ISO 8601 duration, such as `P1D`. */
  pricePercentChange?: Record<string, number>;
};

export type PriceHistory = {
  /** By ISO 8601 duration, or `all`. */
  intervals: Record<string, [time: number, price: string][]>;
  updateTime: number;
  expirationTime?: number;
};

const label = optional(size(string(), 0, 256));

const decimal = pattern(size(string(), 1, 256), /^\d+(\.\d+)?(e[-+]?\d+)?$/iu);

const time = min(number(), 0);

const icon = optional(
  pattern(
    size(string(), 0, 2 ** 17),
    /^(|https:\/\/\S+|data:image\/[\w+.-]+;base64,[\w+/=]+)$/u,
  ),
);

const names = { name: label, symbol: label, ticker: label };

const metadata = type({
  ...names,
  fungible: boolean(),
  iconUrl: icon,
  iconBase64: icon,
  imageUrl: icon,
  units: optional(
    size(array(type({ ...names, decimals: size(integer(), 0, 255) })), 0, 32),
  ),
});

const conversion = type({
  rate: decimal,
  conversionTime: time,
  expirationTime: optional(time),
});

const market = type({
  marketCap: optional(decimal),
  totalVolume: optional(decimal),
  circulatingSupply: optional(decimal),
  allTimeHigh: optional(decimal),
  allTimeLow: optional(decimal),
  pricePercentChange: optional(record(string(), number())),
});

const history = type({
  intervals: record(string(), array(tuple([time, decimal]))),
  updateTime: time,
  expirationTime: optional(time),
});

function check<Value, Schema>(
  value: Json,
  struct: Struct<Value, Schema>,
  subject: string,
): Value {
  return parse(value, struct, subject, snapFailed);
}

/** Some snaps count in seconds. As milliseconds, such a number would be before 1974. */
function toMilliseconds(value: number): number {
  return value < 1e11 ? value * 1000 : value;
}

function expiry(value: number | undefined): { expirationTime?: number } {
  return value === undefined ? {} : { expirationTime: toMilliseconds(value) };
}

export function readMetadata(value: Json, subject: string): AssetMetadata {
  const asset = check(value, metadata, subject);
  const { fungible, name, symbol = asset.ticker, units = [] } = asset;
  if (fungible && units.length === 0) {
    throw snapFailed(`Invalid ${subject}: a fungible asset needs \`units\`.`);
  }
  return {
    fungible,
    name,
    symbol,
    iconUrl: asset.iconUrl || asset.iconBase64 || asset.imageUrl || undefined,
    units: units.map((unit) => ({
      name: unit.name,
      symbol: unit.symbol ?? unit.ticker,
      decimals: unit.decimals,
    })),
  };
}

export function readRate(value: Json, subject: string): ConversionRate {
  const given = check(value, conversion, subject);
  return {
    rate: given.rate,
    conversionTime: toMilliseconds(given.conversionTime),
    ...expiry(given.expirationTime),
  };
}

export function readMarketData(value: Json, subject: string): MarketData {
  const given = check(value, market, subject);
  return Object.fromEntries(
    Object.entries(given).filter(([key]) => Object.hasOwn(market.schema, key)),
  );
}

export function readHistory(value: Json, subject: string): PriceHistory {
  const given = check(value, history, subject);
  const intervals: PriceHistory['intervals'] = Object.fromEntries(
    Object.entries(given.intervals).map(([interval, points]) => [
      interval,
      points.map(([at, price]) => [toMilliseconds(at), price]),
    ]),
  );
  return {
    intervals,
    updateTime: toMilliseconds(given.updateTime),
    ...expiry(given.expirationTime),
  };
}
