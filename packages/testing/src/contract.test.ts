import { keyringBuilder, KeyringError } from '@keyward/keyring-api';
import { hdKeyring } from '@keyward/keyring-hd';
import { simpleKeyring } from '@keyward/keyring-simple';
import { watchKeyring } from '@keyward/keyring-watch';
import { describe, expect, it } from '@jest/globals';
import { getAddress, Wallet } from 'ethers';

import { keyringContract } from './contract.js';

const mnemonic = `${'test '.repeat(11)}junk`;
const privateKey = `0x${'11'.repeat(32)}`;
const stranger = new Wallet(`0x${'22'.repeat(32)}`);

describe.each([
  ['HD', hdKeyring(), { mnemonic, numberOfAccounts: 2 }],
  ['simple', simpleKeyring(), { privateKey }],
  ['watch', watchKeyring(), { address: stranger.address }],
])('the %s keyring', (_name, builder, options) => {
  for (const { name, run } of keyringContract(() => ({ builder, options }))) {
    it(name, run);
  }
});

/** Each gives the members that replace those of a sound keyring. */
const FAULTS = {
  'is built fresh': () => ({ type: 'Another' }),
  'lists each account once': (sound) => ({
    getAccounts: () =>
      sound
        .getAccounts()
        .map((each) => ({ ...each, address: getAddress(each.address) })),
  }),
  'serializes to plain JSON': (sound) => ({
    serialize: async () => sound.serialize(),
  }),
  'loads its own record': (sound) => ({
    deserialize: async () => sound.deserialize([stranger.privateKey]),
  }),
  'refuses a record': (sound) => ({
    deserialize: async (data) => sound.deserialize(data === 42 ? [] : data),
  }),
  'keeps a removed account removed': () => ({ serialize: () => [privateKey] }),
  'shows its listeners a change': (sound) => ({
    subscribe: (listener) => sound.subscribe(async () => void listener()),
  }),
  'takes a change back': (sound) => ({
    subscribe: (listener) =>
      sound.subscribe(async () => listener().catch(() => undefined)),
  }),
  'stops calling a listener': (sound) => ({
    subscribe: (listener) => {
      sound.subscribe(listener);
      return () => undefined;
    },
  }),
  'makes one change at a time': (sound) => ({
    removeAccount: async (address) =>
      sound.removeAccount(address).catch(() => undefined),
  }),
  'refuses changes once destroyed': () => ({ destroy: async () => undefined }),
  'signs as its accounts': (sound) => ({
    handleRequest: async (call) =>
      call.request.method === 'personal_sign'
        ? stranger.signMessage(call.request.params[0])
        : sound.handleRequest(call),
  }),
  'signs after loading': (sound) => ({
    handleRequest: async (call) =>
      (await sound.handleRequest(call)).replace(/1[bc]$/u, '00'),
  }),
  'refuses the methods': (sound) => ({
    getAccounts: () =>
      sound.getAccounts().map((each) => ({ ...each, methods: [] })),
  }),
  'refuses an account': () => ({
    handleRequest: async () => Promise.reject(new Error('Not found')),
  }),
  'refuses malformed params': () => ({
    handleRequest: async () =>
      Promise.reject(new KeyringError('device-failed', 'Failed')),
  }),
  'obeys a signal': (sound) => ({
    handleRequest: async (call) => sound.handleRequest({ ...call, opts: {} }),
  }),
  'refuses requests once destroyed': () => ({ destroy: async () => undefined }),
};

function broken(fault) {
  const build = simpleKeyring();
  return keyringBuilder(build.type, () => {
    const sound = build();
    const faults = fault(sound);
    return new Proxy(sound, {
      get: (_sound, name) =>
        faults[name] ?? sound[name]?.bind?.(sound) ?? sound[name],
    });
  });
}

describe('the contract', () => {
  const checksOf = (fault) =>
    keyringContract(() => ({
      builder: broken(fault),
      options: { privateKey },
    }));

  it.each(checksOf(() => ({})).map((check, at) => [check.name, check, at]))(
    'fails a keyring that breaks it: %s',
    async (name, unbroken, at) => {
      const [, fault] = Object.entries(FAULTS).find(([start]) =>
        name.startsWith(start),
      );
      await unbroken.run();
      await expect(checksOf(fault)[at].run()).rejects.toMatchObject({
        name: 'Error',
      });
    },
  );

  it('asks for an account to test with', async () => {
    const [check] = checksOf(() => ({ getAccounts: () => [] }));
    await expect(check.run()).rejects.toThrow('`prepare`');
  });
});
