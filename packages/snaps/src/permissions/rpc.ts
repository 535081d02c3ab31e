import {
  array,
  boolean,
  object,
  optional,
  record,
  size,
  type,
} from '@metamask/superstruct';

import { invalidParams } from '../errors.js';
import { shortText } from '../parse.js';
import { isSnapId } from '../snap-id.js';
import { definePermission, maxRequestTime } from './permission.js';
import type { Holder } from './permission.js';

export const rpc = definePermission({
  name: 'endowment:rpc',
  caveat: object({
    dapps: optional(boolean()),
    snaps: optional(boolean()),
    allowedOrigins: optional(size(array(shortText), 0, 256)),
    maxRequestTime,
  }),
  describe({ dapps, snaps, allowedOrigins = [] }) {
    const callers = [
      ...(dapps ? ['Answer any site that you connect to it'] : []),
      ...(snaps ? ['Answer other snaps'] : []),
      ...allowedOrigins.map((origin) => `Answer requests from ${origin}`),
    ];
    if (callers.length === 0) {
      throw invalidParams(
        'The permission endowment:rpc allows no caller. Set `dapps`, `snaps` or `allowedOrigins`.',
      );
    }
    return callers;
  },
});

export const otherSnaps = definePermission({
  name: 'wallet_snap',
  caveat: record(shortText, type({})),
  describe: (snaps) => Object.keys(snaps).map((id) => `Call the snap ${id}`),
});

export function acceptsCaller(snap: Holder, origin: string): boolean {
  const { dapps, snaps, allowedOrigins = [] } = rpc.require(snap);
  return (
    (isSnapId(origin) ? snaps : dapps) === true ||
    allowedOrigins.some((allowed) => matchesOrigin(allowed, origin))
  );
}

/** `*` stands for any text. A regular expression could be made to backtrack. */
export function matchesOrigin(allowed: string, origin: string): boolean {
  const [head = '', ...parts] = allowed.split('*');
  const tail = parts.pop();
  if (tail === undefined || !origin.startsWith(head)) {
    return allowed === origin;
  }
  let at = head.length;
  for (const part of parts) {
    const found = origin.indexOf(part, at);
    if (found < 0) {
      return false;
    }
    at = found + part.length;
  }
  return origin.slice(at).endsWith(tail);
}
