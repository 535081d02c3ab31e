import { describe, expect, it } from '@jest/globals';
import {
  decryptCrowdsaleJson,
  encryptKeystoreJson,
  getBytes,
  id,
  Wallet,
  ZeroHash,
  zeroPadValue,
} from 'ethers';

import { addressesOf, failure, imported } from '../../test/keyrings.js';
import {
  ADDRESS,
  KEY,
  makeKeystore,
  makePresale,
  PASSWORD,
} from '../../test/keystores.js';

const OTHER = `0x${'12'.repeat(20)}`;

async function open(keystore, password = PASSWORD) {
  return addressesOf(await imported({ keystore, password }))[0];
}

function byEthers(password) {
  return encryptKeystoreJson({ address: ADDRESS, privateKey: KEY }, password, {
    scrypt: { N: 16 },
  });
}

describe('a keystore', () => {
  it.each([
    ['scrypt', {}],
    ['PBKDF2', { params: { c: 3000, prf: 'hmac-sha256' } }],
    ['PBKDF2 with SHA-512', { params: { c: 3000, prf: 'hmac-sha512' } }],
    ['a longer derived key', { params: { n: 16, r: 8, p: 2, dklen: 64 } }],
    ['no address', { address: null }],
    ['a counter that wraps', { iv: Buffer.alloc(16, 0xff) }],
    ['CBC', { cipher: 'aes-128-cbc' }],
    ['a sign byte before the key', { key: `0x00${KEY.slice(2)}` }],
    ['version 1', { version: 1 }],
  ])('opens with %s, by its password alone', async (_name, options) => {
    const keystore = makeKeystore(options);
    expect(await open(keystore)).toBe(ADDRESS);
    await expect(open(keystore, `${PASSWORD} `)).rejects.toMatchObject(
      failure('wrong-password'),
    );
  });

  it('opens as ethers writes it, with a capital in `Crypto`', async () => {
    const keystore = await byEthers(PASSWORD);
    expect(keystore).toContain('"Crypto"');
    expect(await open(keystore)).toBe(ADDRESS);
  });

  it('opens with n=262144, r=1, p=8, which Node refuses', async () => {
    const params = { n: 262_144, r: 1, p: 8 };
    // Computed with scrypt-js, as ethers refuses these settings too.
    const derived = getBytes(
      '0xcaae1d0bba08c4fb8b16d4bbe19a9c99af433368d3be7ae21c8313299f4cbf49',
    );
    expect(await open(makeKeystore({ params, derived }))).toBe(ADDRESS);
  });

  it('opens in the first layout of version 1', async () => {
    const { address, crypto } = makeKeystore({ version: 1 });
    const KdfParams = { N: 16, R: 8, P: 1, DkLen: 32, SaltLen: 32 };
    const Crypto = {
      CipherText: crypto.ciphertext,
      IV: crypto.cipherparams.iv,
      KeyHeader: { Kdf: 'scrypt', KdfParams, Version: '1' },
      MAC: crypto.mac,
      Salt: crypto.kdfparams.salt,
    };
    expect(await open({ Address: address, Crypto, Version: '1' })).toBe(
      ADDRESS,
    );
  });

  it.each([31, 30])('opens with a key of %i bytes', async (length) => {
    const key = KEY.slice(0, 2 + 2 * length);
    expect(await open(makeKeystore({ key, address: null }))).toBe(
      new Wallet(zeroPadValue(key, 32)).address.toLowerCase(),
    );
  });

  it.each([
    ['16 bytes', KEY.slice(0, 34)],
    ['64 bytes', KEY + KEY.slice(2)],
    ['is zero', ZeroHash],
    ['order', `0x${'f'.repeat(64)}`],
  ])('is refused when what it holds is no key: %s', async (cause, key) => {
    await expect(
      open(makeKeystore({ key, address: null })),
    ).rejects.toMatchObject(failure('invalid-input', cause));
  });

  it.each([3, 1])(
    "is refused when its address is not its key's (v%i)",
    async (version) => {
      await expect(
        open(makeKeystore({ version, address: OTHER })),
      ).rejects.toMatchObject(failure('invalid-input', '`address`'));
    },
  );

  it('gives no key from version 1 with a damaged IV, with or without its address', async () => {
    const keystore = makeKeystore({ version: 1 });
    keystore.crypto.cipherparams.iv = '00'.repeat(16);
    for (const address of [keystore.address, undefined]) {
      await expect(open({ ...keystore, address })).rejects.toMatchObject(
        failure('invalid-input', '`address`'),
      );
    }
  });
});

describe("a keystore's password", () => {
  it.each([
    ['', ''],
    ['pw²', 'pw²'],
    ['caf\u00e9', 'cafe\u0301'],
    ['cafe\u0301', 'caf\u00e9'],
    ['caf\u00e9²', 'cafe\u0301²'],
  ])('set as %j opens as %j', async (password, typed) => {
    expect(await open(makeKeystore({ password }), typed)).toBe(ADDRESS);
  });

  it('opens as typed when ethers normalised it', async () => {
    expect(await open(await byEthers('pw²'), 'pw²')).toBe(ADDRESS);
  });

  it('must be a string', async () => {
    await expect(open(makeKeystore(), null)).rejects.toMatchObject(
      failure('invalid-input', '`password`'),
    );
  });
});

describe('a presale file', () => {
  it('gives the key that ethers finds', async () => {
    const keystore = JSON.stringify(makePresale());
    const keyring = await imported({ keystore, password: PASSWORD });
    expect(`0x${await keyring.exportAccount(ADDRESS)}`).toBe(
      decryptCrowdsaleJson(keystore, PASSWORD).privateKey,
    );
  });

  it('refuses a wrong password even when its padding comes out right', async () => {
    const keystore = JSON.stringify(makePresale());
    expect(decryptCrowdsaleJson(keystore, 'guess 479').privateKey).not.toBe(
      KEY,
    );
    for (const password of ['guess 479', id('wrong')]) {
      await expect(open(keystore, password)).rejects.toMatchObject(
        failure('wrong-password'),
      );
    }
  });

  it('is refused without its address, the only check that it has', async () => {
    await expect(
      open({ encseed: makePresale().encseed }),
    ).rejects.toMatchObject(failure('invalid-input', '`ethaddr`'));
  });
});
