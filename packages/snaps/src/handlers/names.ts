// SIP-12.
import { normalizeAddress } from '@keyward/keyring-api/internal';
import {
  array,
  nullable,
  object,
  optional,
  pattern,
  size,
  string,
  type,
} from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { invalidParams, quote, snapFailed } from '../errors.js';
import type { Host } from '../host.js';
import { chainId, parse, shortText, toJson } from '../parse.js';
import { nameLookup } from '../permissions/name-lookup.js';
import type { Handler } from '../runner.js';
import type { Snap } from '../snap.js';
import { askAll, failure, readTimeout } from './ask-all.js';
import type { LookupOptions, SnapFailure } from './ask-all.js';

/** `chainId` is CAIP-2, such as `eip155:1`. */
export type NameQuery =
  { chainId: string; domain: string } | { chainId: string; address: string };

export type Resolution = {
  snapId: string;
  protocol: string;
  domain: string;
  address: string;
};

export type NamesApi = {
  /** Asks every matching snap for a domain's addresses, or an address's domains. */
  lookupName(
    query: NameQuery,
    options?: LookupOptions,
  ): Promise<{ resolutions: Resolution[]; failures: SnapFailure[] }>;
};

type Query = { chainId: string; domain?: string; address?: string };

const onNameLookup: Handler = {
  names: ['onNameLookup'],
  permission: nameLookup,
};

const text = optional(shortText);

const queryStruct = object({ chainId, domain: text, address: text });

const entry = type({
  protocol: shortText,
  resolvedAddress: text,
  resolvedDomain: text,
  domainName: text,
});

const entries = optional(size(array(entry), 0, 100));

// The first draft had one result, with no protocol.
const answerStruct = nullable(
  type({
    resolvedAddresses: entries,
    resolvedDomains: entries,
    resolvedAddress: text,
    resolvedDomain: text,
  }),
);

const ethereumAddress = pattern(string(), /^0x[\da-fA-F]{40}$/u);

const anyAddress = pattern(string(), /^[!-~]+$/u);

export function namesApi({ registry, runner }: Host): NamesApi {
  return {
    async lookupName(given, options) {
      const args = toJson(given, 'query');
      const query = parse(args, queryStruct, 'query');
      if ((query.domain === undefined) === (query.address === undefined)) {
        throw invalidParams('Give either a `domain` or an `address`.');
      }
      const { answers, failures } = await askAll(
        registry.list().filter((snap) => snap.enabled && matches(snap, query)),
        readTimeout(options, 5000),
        async (snap) =>
          readAnswer(
            await runner.call(snap.id, onNameLookup, args),
            snap,
            query,
          ),
      );
      const { resolutions, conflicts } = onePerProtocol(answers.flat());
      const overruled = conflicts.map((at) => failure(at.snapId, conflict(at)));
      return { resolutions, failures: [...failures, ...overruled] };
    },
  };
}

function matches(snap: Snap, query: Query): boolean {
  const caveat = nameLookup.of(snap);
  if (!caveat || caveat.chains?.includes(query.chainId) === false) {
    return false;
  }
  const domain = query.domain?.toLowerCase();
  if (domain === undefined || !caveat.matchers) {
    return true;
  }
  const { tlds = [], schemes = [] } = caveat.matchers;
  return (
    tlds.some((tld) => domain.endsWith(`.${tld.toLowerCase()}`)) ||
    schemes.some((scheme) => domain.startsWith(`${scheme.toLowerCase()}:`))
  );
}

function readAnswer(value: Json, snap: Snap, query: Query): Resolution[] {
  const subject = `answer of ${snap.id}`;
  const answer = parse(value, answerStruct, subject, snapFailed);
  if (!answer) {
    return [];
  }
  const { resolvedAddresses, resolvedDomains, ...single } = answer;
  const listed = query.domain ? resolvedAddresses : resolvedDomains;
  const format = query.chainId.startsWith('eip155:')
    ? ethereumAddress
    : anyAddress;
  const found = (listed ?? [{ ...single, protocol: snap.name }]).map((each) => {
    const { protocol, resolvedAddress, resolvedDomain, domainName } = parse(
      each,
      entry,
      subject,
      snapFailed,
    );
    const domain = query.domain ? (domainName ?? query.domain) : resolvedDomain;
    return {
      snapId: snap.id,
      protocol,
      domain: parse(domain, shortText, `domain in the ${subject}`, snapFailed),
      address:
        query.address ??
        parse(resolvedAddress, format, `address in the ${subject}`, snapFailed),
    };
  });
  // Choosing between two answers of one snap would be a guess.
  const [first] = onePerProtocol(found).conflicts;
  if (first) {
    throw conflict(first);
  }
  return found;
}

/** The first for each protocol, and those after it that say something else. */
function onePerProtocol(all: Resolution[]): {
  resolutions: Resolution[];
  conflicts: Resolution[];
} {
  const kept = new Map<string, Resolution>();
  const conflicts = all.filter((resolution) => {
    const protocol = resolution.protocol.trim().toLowerCase();
    const first = kept.get(protocol) ?? resolution;
    kept.set(protocol, first);
    return (
      normalizeAddress(first.address) !==
        normalizeAddress(resolution.address) ||
      first.domain !== resolution.domain
    );
  });
  return { resolutions: [...kept.values()], conflicts };
}

function conflict({ snapId, protocol }: Resolution): Error {
  return snapFailed(
    `The snap ${snapId} gave a second, different resolution for the protocol ${quote(protocol)}. Check the name elsewhere.`,
  );
}
