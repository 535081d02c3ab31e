import { jest } from '@jest/globals';

import { asyncStorage, fail, hang, storageArea } from '../test/storages.js';
import { chromeStore } from './chrome.js';
import { keyValueStore } from './key-value.js';

const failed = { name: 'KeyringError', code: 'store-failed' };
const throwing = (code) => expect.objectContaining({ code });

afterEach(() => {
  jest.useRealTimers();
  delete globalThis.chrome;
});

describe('keyValueStore', () => {
  it('keeps the vault under its key, and touches no other', async () => {
    const storage = asyncStorage(new Map([['theme', 'dark']]));
    await keyValueStore(storage).write('one', undefined);
    await keyValueStore(storage, { key: 'second' }).write('two', undefined);
    expect(Object.fromEntries(storage.items)).toEqual({
      theme: 'dark',
      'keyward-vault': 'one',
      second: 'two',
    });
  });

  it.each([
    ['fails', fail],
    ['gives an object', async () => ({ data: 'x' })],
    ['gives false', async () => false],
  ])('neither reads nor writes when getItem %s', async (_name, getItem) => {
    const setItem = jest.fn();
    const store = keyValueStore({ getItem, setItem });
    await expect(store.read()).rejects.toMatchObject(failed);
    await expect(store.write('v', undefined)).rejects.toMatchObject(failed);
    expect(setItem).not.toHaveBeenCalled();
  });

  it('saves again after a failed save and a read that never answered', async () => {
    jest.useFakeTimers();
    const getItem = jest.fn(() => null).mockImplementationOnce(hang);
    const setItem = jest.fn().mockImplementationOnce(fail);
    const store = keyValueStore({ getItem, setItem });
    const first = store.write('a', undefined).catch((error) => error);
    await jest.advanceTimersByTimeAsync(10_000);
    expect(await first).toMatchObject(failed);
    await expect(store.write('b', undefined)).rejects.toMatchObject(failed);
    await store.write('c', undefined);
    expect(setItem.mock.calls.map(([, vault]) => vault)).toEqual(['b', 'c']);
  });

  it('reads while a save is stuck, and never runs a save that gave up behind it', async () => {
    jest.useFakeTimers();
    let land;
    const setItem = jest.fn(() => new Promise((resolve) => (land = resolve)));
    const store = keyValueStore({ getItem: () => 'old', setItem });
    const stuck = store.write('stuck', 'old');
    const waiting = store.write('waiting', 'old').catch((error) => error);
    await jest.advanceTimersByTimeAsync(10_000);
    expect(await waiting).toMatchObject(failed);
    expect(await store.read()).toBe('old');
    land();
    await stuck;
    await jest.advanceTimersByTimeAsync(10_000);
    expect(setItem).toHaveBeenCalledTimes(1);
  });

  it.each([
    [undefined],
    [{ getItem: fail }],
    [asyncStorage(), { key: '' }],
    [asyncStorage(), { name: 'x' }],
  ])('refuses bad arguments (%#)', (...args) => {
    expect(() => keyValueStore(...args.slice(0, 2))).toThrow(
      throwing('invalid-input'),
    );
  });
});

describe('chromeStore', () => {
  it('uses chrome.storage.local by default', async () => {
    const local = storageArea();
    globalThis.chrome = { storage: { local } };
    await chromeStore().write('one', undefined);
    expect(local.items).toEqual({ 'keyward-vault': 'one' });
  });

  it('names the permission when there is no chrome.storage', () => {
    globalThis.chrome = {};
    expect(() => chromeStore()).toThrow(/"storage" permission/u);
  });

  it('does not take the silence of a callback API for no vault', async () => {
    const area = { get: () => undefined, set: () => undefined };
    await expect(chromeStore({ area }).read()).rejects.toMatchObject(failed);
  });

  it('refuses an area in place of the options', () => {
    expect(() => chromeStore(storageArea())).toThrow(throwing('invalid-input'));
  });
});
