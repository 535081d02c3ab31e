// Secrets with no pattern, so that a match is never chance.
import { HDNodeWallet, id, Mnemonic } from 'ethers';

import {
  KEY,
  makeKeystore,
} from '../../packages/keyring-simple/test/keystores.js';

const passphrase = 'Zq7#vLx0-pT9w!Kd';
const keystorePassword = 'Hj4$nRb8_yWc2?Ge';
const mnemonic = Mnemonic.fromEntropy(id('leaks').slice(0, 34), passphrase);
const root = HDNodeWallet.fromMnemonic(mnemonic, 'm');
const keyAt = (path) => root.derivePath(path).privateKey;

export const SECRETS = {
  password: 'Xm3%tFk6+uQa1&Vs',
  newPassword: 'Bw5*gJd9=oEz7@Ny',
  phrase: mnemonic.phrase,
  entropy: mnemonic.entropy,
  passphrase,
  seed: mnemonic.computeSeed(),
  masterKey: root.privateKey,
  parentKey: keyAt("44'/60'/0'/0"),
  firstKey: keyAt("44'/60'/0'/0/0"),
  secondKey: keyAt("44'/60'/0'/0/1"),
  importedKey: id('imported'),
  keystoreKey: KEY,
  keystorePassword,
};

export const XPRV = root.extendedKey;
export const HD = { mnemonic: mnemonic.phrase, passphrase };
export const KEYSTORE = {
  keystore: makeKeystore({ password: keystorePassword }),
  password: keystorePassword,
};
