import { spellPath } from '@keyward/keyring-api/internal';
import { array, size, type } from '@metamask/superstruct';

import {
  coinPath,
  coinType,
  curve,
  readPath,
  segments,
} from '../entropy/path.js';
import { definePermission } from './permission.js';

const paths = size(array(type({ path: segments, curve })), 1, 256);

export const bip32Entropy = definePermission({
  name: 'snap_getBip32Entropy',
  caveat: paths,
  givesKeys: true,
  describe: (list) =>
    list.map(
      (each) =>
        `Control the keys under ${spellPath(readPath(each).steps)} (${each.curve})`,
    ),
});

export const bip32PublicKey = definePermission({
  name: 'snap_getBip32PublicKey',
  caveat: paths,
  describe: (list) =>
    list.map(
      (each) =>
        `See the public keys under ${spellPath(readPath(each).steps)} (${each.curve})`,
    ),
});

export const bip44Entropy = definePermission({
  name: 'snap_getBip44Entropy',
  caveat: size(array(type({ coinType })), 1, 256),
  givesKeys: true,
  describe: (list) =>
    list.map(
      (each) =>
        `Control the keys of coin type ${each.coinType}, under ${spellPath(coinPath(each.coinType).steps)}`,
    ),
});
