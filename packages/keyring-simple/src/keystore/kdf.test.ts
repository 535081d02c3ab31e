import { describe, expect, it, jest } from '@jest/globals';
import { setTimeout as sleep } from 'node:timers/promises';

import { addressesOf, failure, imported } from '../../test/keyrings.js';
import {
  ADDRESS,
  costing,
  makeKeystore,
  PASSWORD,
} from '../../test/keystores.js';
import { simpleKeyring } from '../index.js';

describe.each([
  ["geth's standard scrypt", { n: 262_144, r: 8, p: 1 }],
  ['scrypt in many short loops', { n: 256, r: 8, p: 256 }],
  ['PBKDF2', { c: 100_000, prf: 'hmac-sha256' }],
])('decrypting with %s', (_name, params) => {
  it('reports rising progress, and lets timers run meanwhile', async () => {
    const reports = [];
    const seenByTimer = new Set();
    const keystore = makeKeystore({ params });
    const timer = setInterval(() => seenByTimer.add(reports.length), 1);
    const keyring = await imported({
      keystore,
      password: PASSWORD,
      onProgress: ({ done, total }) => reports.push(done / total),
    }).finally(() => clearInterval(timer));
    expect(addressesOf(keyring)).toEqual([ADDRESS]);
    expect(reports).toEqual([...new Set(reports)].sort((a, b) => a - b));
    expect([reports[0], reports.at(-1)]).toEqual([0, 1]);
    expect(seenByTimer.size).toBeGreaterThan(3);
  });

  it.each(['aborted', 'locked'])('stops working once %s', async (code) => {
    const keyring = simpleKeyring()();
    const controller = new AbortController();
    let reports = 0;
    const onProgress = () => {
      reports += 1;
      if (reports === 3) {
        void (code === 'locked' ? keyring.destroy() : controller.abort());
      }
    };
    const { signal } = controller;
    await expect(
      keyring.init({
        keystore: costing(params),
        password: PASSWORD,
        signal,
        onProgress,
      }),
    ).rejects.toMatchObject(failure(code));
    await sleep(30);
    expect(reports).toBe(3);
  });
});

describe('where the host has a task scheduler', () => {
  it('decrypts at a priority below that of timers and messages', async () => {
    const postTask = jest.fn((task) => task());
    globalThis.scheduler = { postTask };
    const keyring = await imported({
      keystore: makeKeystore(),
      password: PASSWORD,
    }).finally(() => delete globalThis.scheduler);
    expect(addressesOf(keyring)).toEqual([ADDRESS]);
    expect(postTask.mock.calls).toEqual([
      [expect.any(Function), { priority: 'background' }],
    ]);
  });
});
