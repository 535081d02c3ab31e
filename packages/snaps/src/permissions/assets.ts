import { array, object, size } from '@metamask/superstruct';

import { chainId } from '../parse.js';
import { definePermission, maxRequestTime } from './permission.js';

export const assets = definePermission({
  name: 'endowment:assets',
  caveat: object({ scopes: size(array(chainId), 1, 256), maxRequestTime }),
  describe: ({ scopes }) =>
    scopes.map((scope) => `Describe and price the assets of ${scope}`),
});
