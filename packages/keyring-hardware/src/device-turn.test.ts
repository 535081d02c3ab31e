import { describe, expect, it, jest } from '@jest/globals';

import {
  addressAt,
  codeOf,
  setUp,
  signerAt,
  stall,
} from '../test/plain-keyring.js';

const sign = async (keyring, index, opts?) =>
  keyring.signPersonalMessage(addressAt(index), 'hi', opts);
const signature = async (index) => signerAt(`m/${index}`).signMessage('hi');
const tick = async () => new Promise((done) => setTimeout(done, 0));

describe('the queue of a device', () => {
  it('is shared by the keyrings of one bridge, and by no other', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    const second = await setUp({ bridge, indexes: [1] });
    const elsewhere = await setUp({ indexes: [2] });
    const arrived = stall(bridge);
    const both = [sign(keyring, 0), sign(second.keyring, 1)];
    const release = await arrived;
    expect(await sign(elsewhere.keyring, 2)).toBe(await signature(2));
    expect(bridge.calls).toEqual(['sign m/0']);
    release();
    expect(await Promise.all(both)).toEqual([
      await signature(0),
      await signature(1),
    ]);
  });

  it('never sends a request that was aborted or lost its account', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0, 1, 2, 3] });
    bridge.cancel = jest.fn();
    const abort = new AbortController();
    const arrived = stall(bridge);
    const answers = [0, 1, 2, 3].map(async (index) =>
      codeOf(sign(keyring, index, index === 1 ? { signal: abort.signal } : {})),
    );
    const release = await arrived;
    abort.abort();
    expect(await answers[1]).toBe('aborted');
    await keyring.removeAccount(addressAt(2));
    await tick();
    expect(bridge.calls).toEqual(['sign m/0']);
    release();
    expect(await Promise.all(answers)).toEqual([
      'resolved',
      'aborted',
      'unknown-account',
      'resolved',
    ]);
    expect(bridge.calls).toEqual(['sign m/0', 'sign m/3']);
    expect(bridge.cancel).not.toHaveBeenCalled();
  });

  it.each([
    ['is absent', undefined],
    ['hangs', async () => new Promise(() => undefined)],
    ['fails', async () => Promise.reject(new Error('gone'))],
  ])('moves on from an aborted request if cancel %s', async (_how, cancel) => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    bridge.cancel = cancel;
    const abort = new AbortController();
    const arrived = stall(bridge);
    const first = codeOf(keyring.addAccounts(3, { signal: abort.signal }));
    const release = await arrived;
    const second = sign(keyring, 0);
    abort.abort();
    expect([await first, await second]).toEqual([
      'aborted',
      await signature(0),
    ]);
    release();
    await tick();
    expect(bridge.calls).toEqual(["m/0'", 'sign m/0']);
    expect(keyring.getAccounts()).toHaveLength(1);
  });

  it('gives a user all the time they want', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    jest.useFakeTimers();
    try {
      const arrived = stall(bridge);
      const answer = sign(keyring, 0);
      const release = await arrived;
      await jest.advanceTimersByTimeAsync(24 * 3600 * 1000);
      release();
      expect(await answer).toBe(await signature(0));
    } finally {
      jest.useRealTimers();
    }
  });

  it('cancels the call of a destroyed keyring', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    bridge.cancel = jest.fn();
    const arrived = stall(bridge);
    const answer = codeOf(sign(keyring, 0));
    await arrived;
    await keyring.destroy();
    expect(await answer).toBe('locked');
    await tick();
    expect(bridge.cancel).toHaveBeenCalledTimes(1);
  });
});

describe("a bridge's failure", () => {
  it.each([
    [{ code: 'device-busy', message: 'Wait.' }, 'device-busy', 'Wait.'],
    [{ code: 'device-locked' }, 'device-locked', 'Unlock it'],
    [{ code: 'locked' }, 'device-failed', 'cause'],
    [{ code: 'toString' }, 'device-failed', 'cause'],
    ['broken', 'device-failed', 'cause'],
  ])('of %j, answered or thrown, is %s', async (error, code, words) => {
    const { bridge, keyring } = await setUp();
    for (const fail of [() => ({ error }), async () => Promise.reject(error)]) {
      bridge.before = fail;
      await expect(keyring.getFirstPage()).rejects.toMatchObject({
        name: 'KeyringError',
        code,
        message: expect.stringContaining(words),
      });
    }
  });
});
