import { keyringEndowment, manageAccounts } from '../accounts/permissions.js';
import { assets } from './assets.js';
import * as keys from './keys.js';
import { nameLookup } from './name-lookup.js';
import type { Permission } from './permission.js';
import * as plain from './plain.js';
import { otherSnaps, rpc } from './rpc.js';

/** A permission that is not here is reported by name, and never granted. */
export const PERMISSIONS: readonly Permission[] = [
  ...Object.values(keys),
  ...Object.values(plain),
  rpc,
  otherSnaps,
  nameLookup,
  assets,
  keyringEndowment,
  manageAccounts,
];
