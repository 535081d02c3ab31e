import { resolve } from 'node:path';

import { keywardBundle, metaMaskBundle, toKb } from '../browser-bundle.js';
import type { Row } from '../report.js';

export const bundleRow: Row = async () => {
  const folder = resolve(import.meta.dirname, '../..');
  const ours = await keywardBundle(folder);
  const theirs = await metaMaskBundle(folder);
  const share = ours.gzipped / theirs.gzipped;
  const lacking = theirs.nodeModules.map((name) => `\`${name}\``).join(', ');
  return [
    {
      work: 'Browser bundle of controller, HD and simple, gzipped',
      keyward: `${toKb(ours.gzipped)} (${Math.round(100 * share)}%)`,
      others: `MetaMask ${toKb(theirs.gzipped)}${lacking && `, without the ${lacking} that it needs`}`,
      target: { text: "at most half of MetaMask's", isMet: share <= 0.5 },
    },
  ];
};
