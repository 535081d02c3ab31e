import { describe, expect, it } from '@jest/globals';
import { Wallet } from 'ethers';

import { addressesOf, failure, imported } from '../../test/keyrings.js';
import { ADDRESS, KEY, PASSWORD } from '../../test/keystores.js';

describe('exportKeystore', () => {
  it('writes fresh version 3 files that ethers opens, whatever the password', async () => {
    const keyring = await imported({ privateKey: KEY });
    const files = [];
    for (const password of [PASSWORD, 'pw² cafe\u0301 🔑']) {
      const text = await keyring.exportKeystore(ADDRESS, password);
      expect((await Wallet.fromEncryptedJson(text, password)).privateKey).toBe(
        KEY,
      );
      files.push(JSON.parse(text));
    }
    const [first, second] = files;
    expect(first).toMatchObject({
      version: 3,
      id: expect.stringMatching(/^\w{8}-\w{4}-4\w{3}-[89ab]\w{3}-\w{12}$/u),
      address: ADDRESS.slice(2),
      crypto: { kdf: 'scrypt', kdfparams: { n: 131_072, r: 8, p: 1 } },
    });
    expect(first.crypto.kdfparams.salt).not.toBe(second.crypto.kdfparams.salt);
    expect(first.crypto.cipherparams).not.toEqual(second.crypto.cipherparams);
    expect(
      addressesOf(await imported({ keystore: first, password: PASSWORD })),
    ).toEqual([ADDRESS]);
  });

  it.each([[''], ['\uD83D'], [undefined], [7]])(
    'refuses the password %j',
    async (password) => {
      const keyring = await imported({ privateKey: KEY });
      await expect(
        keyring.exportKeystore(ADDRESS, password),
      ).rejects.toMatchObject(failure('invalid-input', '`password`'));
    },
  );

  it.each([
    ['aborted', (_keyring, controller) => controller.abort()],
    ['locked', (keyring) => keyring.destroy()],
    ['unknown-account', (keyring) => keyring.removeAccount(ADDRESS)],
  ])('writes nothing when interrupted: %s', async (code, interrupt) => {
    const keyring = await imported({ privateKey: KEY });
    const controller = new AbortController();
    const exporting = keyring.exportKeystore(ADDRESS, PASSWORD, {
      signal: controller.signal,
    });
    void interrupt(keyring, controller);
    await expect(exporting).rejects.toMatchObject(failure(code));
  });
});
