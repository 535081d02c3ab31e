import { array, object, optional, size } from '@metamask/superstruct';

import { shortText } from '../parse.js';
import {
  definePermission,
  maxRequestTime,
  noCaveat,
} from '../permissions/permission.js';
import type { Holder } from '../permissions/permission.js';
import { matchesOrigin } from '../permissions/rpc.js';

export const keyringEndowment = definePermission({
  name: 'endowment:keyring',
  caveat: object({
    allowedOrigins: optional(size(array(shortText), 0, 256)),
    maxRequestTime,
  }),
  describe: ({ allowedOrigins = [] }) => [
    'Sign for the accounts that it holds',
    ...allowedOrigins.map((origin) => `Let ${origin} manage those accounts`),
  ],
});

export const manageAccounts = definePermission({
  name: 'snap_manageAccounts',
  caveat: noCaveat,
  describe: () => ['Ask to add, change and remove accounts of its own'],
});

export function isOwnSite(snap: Holder, origin: string): boolean {
  const { allowedOrigins = [] } = keyringEndowment.require(snap);
  return allowedOrigins.some((allowed) => matchesOrigin(allowed, origin));
}
