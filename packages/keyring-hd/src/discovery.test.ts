import { describe, expect, it, jest } from '@jest/globals';

import { A, addressesOf, create, failure } from '../test/wallets.js';

function usedAt(...indexes) {
  const used = A(...indexes);
  return async (addresses) =>
    addresses.map((address) => used.includes(address));
}

describe('discoverAccounts', () => {
  it('adds used accounts across gaps, and stops after 20 unused', async () => {
    const keyring = await create();
    const onProgress = jest.fn();
    expect(
      await keyring.discoverAccounts({
        findUsed: usedAt(0, 3, 23, 44),
        onProgress,
      }),
    ).toEqual(A(3, 23));
    expect(addressesOf(keyring)).toEqual(A(0, 3, 23));
    expect(onProgress).toHaveBeenLastCalledWith({ done: 44, total: 44 });
  });

  it('counts a gap from the last account that is held', async () => {
    const keyring = await create({ numberOfAccounts: 5 });
    expect(
      await keyring.discoverAccounts({ findUsed: usedAt(6, 9), gapLimit: 2 }),
    ).toEqual(A(6));
  });

  it('keeps the changes made while it runs', async () => {
    const keyring = await create();
    const findUsed = jest
      .fn(usedAt(0, 1, 5))
      .mockImplementationOnce(async (addresses) => {
        await keyring.addAccounts(2);
        await keyring.removeAccount(A(0)[0]);
        return usedAt(0, 1, 5)(addresses);
      });
    expect(await keyring.discoverAccounts({ findUsed })).toEqual(A(5));
    expect(addressesOf(keyring)).toEqual(A(1, 2, 5));
  });

  it.each([
    ['fails', async () => Promise.reject(new Error('offline'))],
    ['answers for too few', async () => [false]],
    ['answers with numbers', async (list) => list.map(() => 0)],
    ['leaves holes', async (list) => new Array(list.length)],
    ['answers nothing', async () => undefined],
  ])('adds nothing when a look-up %s', async (_name, lookUp) => {
    const keyring = await create();
    const findUsed = jest.fn(lookUp).mockImplementationOnce(usedAt(4));
    await expect(keyring.discoverAccounts({ findUsed })).rejects.toEqual(
      failure('invalid-input', '`findUsed`'),
    );
    expect(addressesOf(keyring)).toEqual(A(0));
  });

  it.each(['aborted', 'locked'])(
    'cancels a look-up that never answers once %s',
    async (code) => {
      const keyring = await create();
      const abort = new AbortController();
      const findUsed = jest.fn(async () => {
        setTimeout(() =>
          code === 'locked' ? keyring.destroy() : abort.abort(),
        );
        return new Promise(() => undefined);
      });
      await expect(
        keyring.discoverAccounts({ findUsed, signal: abort.signal }),
      ).rejects.toEqual(failure(code));
      expect(findUsed.mock.calls[0][1].signal.aborted).toBe(true);
    },
  );

  it.each([
    [undefined, '`findUsed`'],
    [{ findUsed: usedAt(), gapLimit: 0 }, '`gapLimit`'],
    [{ findUsed: usedAt(), gapLimit: NaN }, '`gapLimit`'],
  ])('refuses the options %j', async (options, field) => {
    await expect((await create()).discoverAccounts(options)).rejects.toEqual(
      failure('invalid-input', field),
    );
  });
});
