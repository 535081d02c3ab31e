// Keystores made with node:crypto and ethers, sharing no code with the reader.
import { concat, getBytes, id, keccak256, Wallet } from 'ethers';
import { createCipheriv, pbkdf2Sync, scryptSync } from 'node:crypto';

export const KEY = id('keystore');
export const ADDRESS = new Wallet(KEY).address.toLowerCase();
export const PASSWORD = 'correct horse';

const SALT = Buffer.alloc(32, 0xa5);
const IV = Buffer.alloc(16, 0x3c);

function encrypt(cipher, key, iv, plaintext) {
  const aes = createCipheriv(cipher, key.subarray(0, 16), iv);
  return Buffer.concat([aes.update(plaintext), aes.final()]);
}

function stretch(password, { c, prf, n, r, p, dklen }) {
  return c
    ? pbkdf2Sync(password, SALT, c, dklen, prf.replace('hmac-', ''))
    : scryptSync(password, SALT, dklen, { N: n, r, p, maxmem: 2 ** 30 });
}

export function makeKeystore({
  version = 3,
  key = KEY,
  address = ADDRESS,
  password = PASSWORD,
  cipher = version === 1 ? 'aes-128-cbc' : 'aes-128-ctr',
  iv = IV,
  params = { n: 16, r: 8, p: 1 },
  derived = stretch(password, { dklen: 32, ...params }),
} = {}) {
  const half = derived.subarray(0, 16);
  const aesKey = version === 1 ? getBytes(keccak256(half)) : half;
  const ciphertext = encrypt(cipher, aesKey, iv, getBytes(key));
  return {
    version: version === 1 ? '1' : version,
    address: address?.slice(2),
    crypto: {
      cipher,
      cipherparams: { iv: iv.toString('hex') },
      ciphertext: ciphertext.toString('hex'),
      kdf: params.c ? 'pbkdf2' : 'scrypt',
      kdfparams: { dklen: 32, salt: SALT.toString('hex'), ...params },
      mac: keccak256(concat([derived.subarray(16, 32), ciphertext])).slice(2),
    },
  };
}

/** Asks for the given work without doing it, so no password opens it. */
export function costing(params) {
  return makeKeystore({ params, derived: Buffer.alloc(32) });
}

/** Its key is the hash of the seed, and so `KEY`. */
export function makePresale(password = PASSWORD) {
  const key = pbkdf2Sync(password, password, 2000, 16, 'sha256');
  const sealed = encrypt('aes-128-cbc', key, IV, 'keystore');
  return {
    encseed: Buffer.concat([IV, sealed]).toString('hex'),
    ethaddr: ADDRESS.slice(2),
  };
}
