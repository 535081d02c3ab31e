import { describe, expect, it } from '@jest/globals';
import { readEngine } from '@keyward/eth-signing/internal';
import MetaMaskKeyring from '@metamask/eth-simple-keyring';
import { hexlify, id, Wallet, ZeroHash } from 'ethers';
import { inspect } from 'node:util';

import { addressesOf, failure, imported } from '../test/keyrings.js';
import { simpleKeyring } from './index.js';

const KEYS = ['a', 'b', 'c'].map((name) => id(name));
const DATA = KEYS.map((key) => key.slice(2));
const WALLETS = KEYS.map((key) => new Wallet(key));
const ADDRESSES = WALLETS.map(({ address }) => address.toLowerCase());

/** `derived` collects the very bytes whose public key was asked for. */
async function loaded(data, options?) {
  const derived = [];
  const engine = readEngine(undefined);
  const getPublicKey = (key) => {
    derived.push(key);
    return engine.getPublicKey(key);
  };
  const build = simpleKeyring({ secp256k1: { ...engine, getPublicKey } });
  // The engine's known-answer test comes first, and its keys are not wanted here.
  await build().init({ privateKey: KEYS[0] });
  derived.length = 0;
  const keyring = build();
  await keyring.deserialize(data, options);
  return { keyring, derived };
}

function signHello(keyring, address) {
  const request = { method: 'personal_sign', params: ['0x6869', address] };
  return keyring.handleRequest({ address, request });
}

describe('simpleKeyring', () => {
  it('signs as ethers does, with each of its keys', async () => {
    const { keyring } = await loaded(DATA);
    for (const wallet of WALLETS) {
      expect(await signHello(keyring, wallet.address)).toBe(
        await wallet.signMessage('hi'),
      );
    }
  });

  it.each([
    [undefined],
    [{}],
    [KEYS[0]],
    [{ privatekey: KEYS[0] }],
    [{ privateKey: KEYS[0], password: 'a' }],
    [{ privateKey: KEYS[0], keystore: '{}' }],
    [{ privateKey: KEYS[0], signal: true }],
    [{ password: 'a' }],
  ])('refuses unclear options (%#)', async (options) => {
    await expect(imported(options)).rejects.toMatchObject(
      failure('invalid-input'),
    );
  });

  it('is a duplicate of a keyring with which it shares a key', async () => {
    const keyring = await imported({ privateKey: KEYS[1] });
    const hd = {
      type: 'HD Key Tree',
      getAccounts: () => keyring.getAccounts(),
    };
    expect(keyring.duplicates((await loaded(DATA)).keyring)).toBe(true);
    expect(keyring.duplicates((await loaded([DATA[0]])).keyring)).toBe(false);
    expect(keyring.duplicates(hd)).toBe(false);
  });

  it('shows no key when it is inspected or stringified', async () => {
    const { keyring } = await loaded(DATA);
    const shown = inspect(keyring, { depth: null, showHidden: true });
    expect(shown + JSON.stringify(keyring)).not.toMatch(
      /[0-9a-f]{64}|Uint8Array/u,
    );
  });

  it("hides a failing engine's error, which may quote the key", async () => {
    const getPublicKey = (key) => {
      throw new Error(hexlify(key));
    };
    const secp256k1 = { ...readEngine(undefined), getPublicKey };
    const error = await imported({ privateKey: KEYS[0] }, { secp256k1 }).catch(
      (why) => why,
    );
    expect(error).toMatchObject(failure('device-failed', 'secp256k1'));
    expect(inspect(error)).not.toContain(DATA[0]);
  });

  it('zeroes its keys when destroyed, and is then locked', async () => {
    const { keyring, derived } = await loaded(DATA);
    await keyring.destroy();
    expect(derived.map((key) => hexlify(key))).toEqual([
      ZeroHash,
      ZeroHash,
      ZeroHash,
    ]);
    await expect(keyring.exportAccount(ADDRESSES[0])).rejects.toMatchObject(
      failure('locked'),
    );
  });
});

describe('the record', () => {
  it('goes to MetaMask and back with the same accounts and keys', async () => {
    const theirs = new MetaMaskKeyring();
    await theirs.deserialize((await loaded(KEYS)).keyring.serialize());
    const { keyring } = await loaded(await theirs.serialize());
    expect(keyring.serialize()).toEqual(await theirs.serialize());
    expect(addressesOf(keyring)).toEqual(await theirs.getAccounts());
    expect(await keyring.exportAccount(ADDRESSES[1])).toBe(
      await theirs.exportAccount(ADDRESSES[1]),
    );
    expect(await signHello(keyring, ADDRESSES[2])).toBe(
      await theirs.signPersonalMessage(ADDRESSES[2], '0x6869'),
    );
  });

  it.each([[null], [[]]])('has no accounts when it is %j', async (data) => {
    expect((await loaded(data)).keyring.serialize()).toEqual([]);
  });

  it('gives one account for a key that is listed twice', async () => {
    const { keyring } = await loaded([...DATA, KEYS[0]]);
    expect(addressesOf(keyring)).toEqual(ADDRESSES);
    expect(keyring.serialize()).toEqual(DATA);
  });

  it.each([
    [{}],
    [DATA[0]],
    [[DATA[0], DATA[1].slice(1)]],
    [[ZeroHash]],
    [[7]],
  ])('is reported as damaged, never loaded in part (%#)', async (data) => {
    await expect(loaded(data)).rejects.toMatchObject(failure('vault-damaged'));
  });

  it('holds at most 100,000 keys', async () => {
    await expect(loaded(Array(100_001).fill(DATA[0]))).rejects.toMatchObject(
      failure('limit-exceeded'),
    );
  });

  it('reports progress while it loads, and stops on destroy', async () => {
    const keyring = simpleKeyring()();
    const reports = [];
    const onProgress = (progress) => {
      if (reports.push(progress) === 2) {
        void keyring.destroy();
      }
    };
    await expect(
      keyring.deserialize(DATA, { onProgress }),
    ).rejects.toMatchObject(failure('locked'));
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(reports).toEqual([
      { done: 1, total: 3 },
      { done: 2, total: 3 },
    ]);
  });
});

describe('the cache', () => {
  it('puts off deriving an address until its key is first used', async () => {
    const cache = (await loaded(DATA)).keyring.serializeCache();
    const { keyring, derived } = await loaded(DATA, { cache });
    expect(addressesOf(keyring)).toEqual(ADDRESSES);
    expect(derived).toHaveLength(0);
    await signHello(keyring, ADDRESSES[1]);
    await signHello(keyring, ADDRESSES[1]);
    expect(derived.map((key) => hexlify(key))).toEqual([KEYS[1]]);
  });

  it.each([
    [null],
    [{ length: 3 }],
    [ADDRESSES.slice(1)],
    [[ADDRESSES[1], ADDRESSES[1], ADDRESSES[2]]],
    [[ADDRESSES[1], ADDRESSES[0], 'x']],
  ])('is ignored when ill-formed (%#)', async (cache) => {
    expect(addressesOf((await loaded(DATA, { cache })).keyring)).toEqual(
      ADDRESSES,
    );
  });

  it('never has the wrong key used, exported or removed', async () => {
    const { keyring } = await loaded(DATA, { cache: ADDRESSES.toReversed() });
    const [address] = ADDRESSES;
    for (const use of [
      () => signHello(keyring, address),
      () => keyring.exportAccount(address),
      () => keyring.exportKeystore(address, 'a'),
      () => keyring.removeAccount(address),
    ]) {
      await expect(use()).rejects.toMatchObject(failure('vault-damaged'));
    }
    expect(keyring.serialize()).toEqual(DATA);
    expect(keyring.serializeCache()).toBeNull();
  });
});

describe('removeAccount', () => {
  it('zeroes the key only once the removal is saved', async () => {
    const { keyring, derived } = await loaded(DATA);
    let whileSaving;
    keyring.subscribe(async () => {
      whileSaving = [
        keyring.serialize(),
        keyring.serializeCache(),
        hexlify(derived[0]),
      ];
    });
    await keyring.removeAccount(WALLETS[0].address);
    expect(whileSaving).toEqual([DATA.slice(1), ADDRESSES.slice(1), KEYS[0]]);
    expect(derived.map((key) => hexlify(key))).toEqual([
      ZeroHash,
      ...KEYS.slice(1),
    ]);
    await expect(keyring.removeAccount(ADDRESSES[0])).rejects.toMatchObject(
      failure('unknown-account'),
    );
  });

  it('keeps the key when the save fails', async () => {
    const { keyring } = await loaded(DATA);
    keyring.subscribe(() => Promise.reject(new Error('full')));
    await expect(keyring.removeAccount(ADDRESSES[0])).rejects.toMatchObject(
      failure('store-failed'),
    );
    expect(keyring.serialize()).toEqual(DATA);
  });
});
