import {
  createCipheriv,
  createDecipheriv,
  pbkdf2Sync,
  randomBytes,
} from 'node:crypto';
import { inspect } from 'node:util';

import { jest } from '@jest/globals';
import * as passworder from '@metamask/browser-passworder';
import { memoryStore, passworderEncryptor } from 'keyward';
import { nativeEncryptor } from 'keyward/vault/native';

import { mobileVault } from './support/foreign-vaults.js';
import { failure, PASSWORD, setup } from './support/wallets.js';

const ITERATIONS = 50;
const COST = { algorithm: 'PBKDF2', params: { iterations: ITERATIONS } };
const openssl = (password, salt, iterations, length) =>
  pbkdf2Sync(password, salt, iterations, length, 'sha256');

/** An app's AES-CBC encryptor. With a hex IV it writes the format of MetaMask's mobile app. */
function cbcEncryptor({
  ivEncoding = 'base64',
  costFor = (asked) => asked,
  statesCost = true,
  reword = (error) => error,
} = {}) {
  const keyFromPassword = async (password, salt, _exportable, asked = COST) => {
    const keyMetadata = costFor(asked);
    const { iterations } = keyMetadata.params;
    encryptor.derivations.push(iterations);
    const hex = pbkdf2Sync(password, salt, iterations, 32, 'sha512').toString(
      'hex',
    );
    return { hex, keyMetadata: statesCost ? keyMetadata : undefined };
  };
  const decryptWithKey = async ({ hex }, { cipher, iv }) => {
    try {
      const aes = createDecipheriv(
        'aes-256-cbc',
        Buffer.from(hex, 'hex'),
        Buffer.from(iv, ivEncoding),
      );
      return JSON.parse(
        aes.update(cipher, 'base64', 'utf8') + aes.final('utf8'),
      );
    } catch (error) {
      throw reword(error);
    }
  };
  const encryptor = {
    derivations: [],
    generateSalt: () => randomBytes(16).toString('base64'),
    keyFromPassword,
    exportKey: async (key) => JSON.stringify(key),
    importKey: async (text) => JSON.parse(text),
    async encryptWithKey({ hex, keyMetadata }, data) {
      const iv = randomBytes(16);
      const aes = createCipheriv('aes-256-cbc', Buffer.from(hex, 'hex'), iv);
      const cipher =
        aes.update(JSON.stringify(data), 'utf8', 'base64') +
        aes.final('base64');
      return {
        cipher,
        iv: iv.toString(ivEncoding),
        keyMetadata,
        lib: 'original',
      };
    },
    decryptWithKey,
    async decryptWithDetail(password, text) {
      const fields = JSON.parse(text);
      const key = await keyFromPassword(
        password,
        fields.salt,
        true,
        fields.keyMetadata,
      );
      return {
        vault: await decryptWithKey(key, fields),
        exportedKeyString: JSON.stringify(key),
      };
    },
    isVaultUpdated: () => true,
  };
  return encryptor;
}

const refuseLowCost = (asked) => {
  if (asked.params.iterations < ITERATIONS) {
    throw new Error('Too few iterations');
  }
  return asked;
};

const ENCRYPTORS = {
  passworderEncryptor: () => passworderEncryptor({ iterations: ITERATIONS }),
  nativeEncryptor: () =>
    nativeEncryptor({ pbkdf2Sha256: openssl, iterations: ITERATIONS }),
  'browser-passworder': () => ({
    ...passworder,
    keyFromPassword: (password, salt, exportable, cost = COST) =>
      passworder.keyFromPassword(password, salt, exportable, cost),
    isVaultUpdated: () => true,
  }),
  'an encryptor with a `cipher` format of its own': () => cbcEncryptor(),
  'an encryptor with one fixed cost': () =>
    cbcEncryptor({ costFor: () => COST }),
  'an encryptor that states no cost': () => cbcEncryptor({ statesCost: false }),
  'an encryptor that refuses a low cost': () =>
    cbcEncryptor({ costFor: refuseLowCost }),
  'an encryptor that sorts the fields of records': () => {
    const encryptor = cbcEncryptor();
    const sorted = (record) =>
      Object.fromEntries(
        Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)),
      );
    return {
      ...encryptor,
      encryptWithKey: (key, records) =>
        encryptor.encryptWithKey(key, records.map(sorted)),
    };
  },
  'an encryptor whose refusals all differ': () =>
    cbcEncryptor({ reword: () => randomBytes(8).toString('hex') }),
  'an encryptor that refuses with "module not ready"': () =>
    cbcEncryptor({ reword: () => new Error('module not ready') }),
};

const METHODS = [
  'generateSalt',
  'keyFromPassword',
  'exportKey',
  'importKey',
  'encryptWithKey',
  'decryptWithKey',
  'decryptWithDetail',
  'isVaultUpdated',
];

async function lockedWallet(encryptor) {
  const { controller } = setup({ encryptor });
  await controller.createVault({ password: PASSWORD, keyrings: [] });
  const encryptionKey = await controller.exportEncryptionKey();
  await controller.lock();
  return {
    controller,
    encryptionKey,
    byPassword: () => controller.unlock({ password: PASSWORD }),
    verify: () => controller.verifyPassword(PASSWORD),
    byKey: () => controller.unlock({ encryptionKey }),
  };
}

function notReady(...args) {
  throw new Error(`module not ready: ${inspect(args)}`);
}

async function expectEncryptorFailure(call, { encryptionKey }) {
  const error = await call().catch((thrown) => thrown);
  expect(error).toEqual(failure('store-failed', /encryptor failed/u));
  expect(inspect(error)).not.toContain(PASSWORD);
  expect(inspect(error)).not.toContain(encryptionKey);
}

afterEach(() => jest.restoreAllMocks());

describe.each(Object.entries(ENCRYPTORS))('%s', (_name, newEncryptor) => {
  it('refuses a wrong password or key as wrong-password', async () => {
    const { controller, byPassword } = await lockedWallet(newEncryptor());
    const other = await lockedWallet(newEncryptor());
    for (const credentials of [
      { password: 'wröng' },
      { encryptionKey: other.encryptionKey },
      { encryptionKey: 'not a key' },
      { encryptionKey: '{"hex":"00"}' },
    ]) {
      await expect(controller.unlock(credentials)).rejects.toEqual(
        failure('wrong-password'),
      );
    }
    await expect(controller.verifyPassword('wrong')).rejects.toEqual(
      failure('wrong-password'),
    );
    await byPassword();
  });

  it.each([
    [METHODS, ['byPassword', 'verify', 'byKey']],
    [['importKey'], ['byPassword', 'verify', 'byKey']],
    [['decryptWithKey'], ['byKey']],
    [['decryptWithDetail'], ['byPassword', 'verify']],
    [['isVaultUpdated'], ['byPassword', 'verify']],
  ])('gives store-failed while %j throw', async (methods, calls) => {
    const encryptor = newEncryptor();
    const wallet = await lockedWallet(encryptor);
    methods.forEach((name) =>
      jest.spyOn(encryptor, name).mockImplementation(notReady),
    );
    for (const call of calls) {
      await expectEncryptorFailure(wallet[call], wallet);
    }
    jest.restoreAllMocks();
    await wallet.byPassword();
  });

  it.each([
    ['decryptWithDetail', 'byPassword'],
    ['importKey', 'byKey'],
    ['decryptWithKey', 'byKey'],
  ])('gives store-failed when %s throws only once', async (method, call) => {
    const encryptor = newEncryptor();
    const wallet = await lockedWallet(encryptor);
    jest.spyOn(encryptor, method).mockImplementationOnce(notReady);
    await expectEncryptorFailure(wallet[call], wallet);
    await wallet[call]();
  });
});

describe("an encryptor in the mobile app's format", () => {
  it('refuses a wrong password or key as wrong-password', async () => {
    const { controller } = await lockedWallet(
      cbcEncryptor({ ivEncoding: 'hex' }),
    );
    const { encryptionKey } = await lockedWallet(cbcEncryptor());
    for (const credentials of [{ password: 'wrong' }, { encryptionKey }]) {
      await expect(controller.unlock(credentials)).rejects.toEqual(
        failure('wrong-password'),
      );
    }
  });

  it('gives store-failed while its methods throw', async () => {
    const encryptor = cbcEncryptor({ ivEncoding: 'hex' });
    const wallet = await lockedWallet(encryptor);
    METHODS.forEach((name) =>
      jest.spyOn(encryptor, name).mockImplementation(notReady),
    );
    for (const call of [wallet.byPassword, wallet.verify, wallet.byKey]) {
      await expectEncryptorFailure(call, wallet);
    }
  });
});

describe('the full key derivations that a wrong password costs', () => {
  // Without this, one wrong key in 256 passes the padding check and fails differently.
  const reword = () => new Error('Decryption failed');

  it.each([
    [1, 'takes the cost that it is given', {}],
    [2, 'has one fixed cost', { costFor: () => COST }],
    [2, 'states no cost', { statesCost: false }],
    [2, 'refuses a low cost', { costFor: refuseLowCost }],
  ])('are %i if the encryptor %s', async (count, _name, options) => {
    const encryptor = cbcEncryptor({ ...options, reword });
    const { controller } = await lockedWallet(encryptor);
    encryptor.derivations = [];
    await expect(controller.verifyPassword('wrong')).rejects.toEqual(
      failure('wrong-password'),
    );
    expect(encryptor.derivations.filter((cost) => cost > 1)).toHaveLength(
      count,
    );
  });

  it('are 1 with the default encryptor', async () => {
    const { controller } = await lockedWallet(ENCRYPTORS.passworderEncryptor());
    const deriveKey = jest.spyOn(crypto.subtle, 'deriveKey');
    await expect(controller.verifyPassword('wrong')).rejects.toEqual(
      failure('wrong-password'),
    );
    expect(
      deriveKey.mock.calls.filter(([{ iterations }]) => iterations > 1),
    ).toHaveLength(1);
  });
});

it('gives store-failed when only a derivation at full cost fails', async () => {
  let hasMemory = true;
  const costFor = (asked) =>
    hasMemory || asked.params.iterations === 1 ? asked : notReady();
  const wallet = await lockedWallet(cbcEncryptor({ costFor }));
  hasMemory = false;
  await expectEncryptorFailure(wallet.byPassword, wallet);
});

describe('when Web Crypto fails', () => {
  it.each([
    ['importKey', 'byPassword'],
    ['deriveKey', 'byPassword'],
    ['exportKey', 'byPassword'],
    ['decrypt', 'byPassword'],
    ['importKey', 'byKey'],
    ['decrypt', 'byKey'],
  ])('in %s, unlocking %s gives store-failed', async (method, call) => {
    const wallet = await lockedWallet(ENCRYPTORS.passworderEncryptor());
    jest.spyOn(crypto.subtle, method).mockImplementation(notReady);
    await expectEncryptorFailure(wallet[call], wallet);
  });

  it('in one decryption, the right password still opens', async () => {
    const wallet = await lockedWallet(ENCRYPTORS.passworderEncryptor());
    jest.spyOn(crypto.subtle, 'decrypt').mockImplementationOnce(notReady);
    await expect(wallet.verify()).resolves.toBeUndefined();
  });

  it('a vault of the mobile app opens without it', async () => {
    const store = memoryStore(
      mobileVault([], PASSWORD, { lib: 'original', iterations: 20 }),
    );
    const { controller } = setup({
      store,
      encryptor: ENCRYPTORS.nativeEncryptor(),
    });
    jest.spyOn(crypto.subtle, 'deriveBits').mockImplementation(notReady);
    await expect(controller.verifyPassword('wrong')).rejects.toEqual(
      failure('wrong-password'),
    );
    await expect(controller.verifyPassword(PASSWORD)).resolves.toBeUndefined();
  });
});

describe.each(['atob', 'btoa'])('on a platform without %s', (name) => {
  const original = globalThis[name];
  afterEach(() => {
    globalThis[name] = original;
  });

  it('nativeEncryptor says what is missing, and the vault opens once it is there', async () => {
    const wallet = await lockedWallet(ENCRYPTORS.nativeEncryptor());
    globalThis[name] = undefined;
    await expect(wallet.byPassword()).rejects.toEqual(
      failure('unsupported-method', new RegExp(name, 'u')),
    );
    globalThis[name] = original;
    await wallet.byPassword();
  });
});
