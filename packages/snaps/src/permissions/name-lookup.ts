import { array, object, optional, size } from '@metamask/superstruct';

import { invalidParams } from '../errors.js';
import { chainId, shortText } from '../parse.js';
import { definePermission, maxRequestTime } from './permission.js';

const words = optional(size(array(shortText), 1, 256));

export const nameLookup = definePermission({
  name: 'endowment:name-lookup',
  caveat: object({
    chains: optional(size(array(chainId), 1, 256)),
    matchers: optional(object({ tlds: words, schemes: words })),
    maxRequestTime,
  }),
  describe({ chains = ['any chain'], matchers }) {
    if (matchers && !matchers.tlds && !matchers.schemes) {
      throw invalidParams(
        'The `matchers` of endowment:name-lookup are empty. Give `tlds` or `schemes`, or leave them out.',
      );
    }
    const names = matchers
      ? [
          ...(matchers.tlds ?? []).map((tld) => `names ending in .${tld}`),
          ...(matchers.schemes ?? []).map((at) => `names starting with ${at}:`),
        ]
      : ['any name'];
    return [
      ...chains.map((chain) => `Look up names and addresses on ${chain}`),
      ...names.map((name) => `Resolve ${name}`),
    ];
  },
});
