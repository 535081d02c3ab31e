// What the wallet keeps about a plugin. It lies apart from the plugin's own state, which may be large.
import {
  array,
  enums,
  integer,
  optional,
  pattern,
  size,
  string,
  type,
} from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';

import { snapFailed } from '../errors.js';
import type { Host } from '../host.js';
import { parse } from '../parse.js';
import type { JsonObject } from '../parse.js';
import type { Place } from '../state-store.js';

export const identifier = size(string(), 1, 256);

export const asset = type({
  identifier,
  symbol: size(string(), 1, 64),
  balance: pattern(string(), /^\d{1,78}$/u),
  decimals: size(integer(), 0, 255),
  image: optional(size(string(), 0, 65_536)),
  customViewUrl: optional(size(string(), 0, 2048)),
});

export const audit = type({
  address: pattern(string(), /^0x[0-9a-f]{40}$/iu),
  auditor: size(string(), 1, 214),
  status: enums(['warning', 'approval']),
  message: size(string(), 0, 1000),
});

const records = type({
  assets: array(asset),
  audits: array(audit),
  /** The address that the app key was first derived from. */
  keyAccount: optional(string()),
});

export type Records = Infer<typeof records>;

export function recordsPlace(pluginId: string): Place {
  return { snapId: `${pluginId}#records`, encrypted: false };
}

export async function readRecords(host: Host, id: string): Promise<Records> {
  return toRecords(await host.states.read(recordsPlace(id)), id);
}

export async function changeRecords(
  host: Host,
  id: string,
  change: (before: Records) => Partial<Records>,
): Promise<void> {
  await host.states.update(recordsPlace(id), (stored) => {
    const before = toRecords(stored, id);
    return { ...before, ...change(before) };
  });
}

function toRecords(stored: JsonObject | null, id: string): Records {
  return parse(stored ?? { assets: [], audits: [] }, records, 'records', () =>
    snapFailed(
      `The stored assets and audits of ${id} are damaged. Remove the plugin to start afresh.`,
    ),
  );
}
