import { KeyringType } from '@keyward/keyring-api';
import { keyringContract, simulatedTrezor } from '@keyward/testing';
import { describe, expect, it } from '@jest/globals';

import {
  addressAt,
  codeOf,
  fresh,
  M,
  OTHER,
  signerAt,
  tick,
  withAccount,
  withController,
} from '../test/wallets.js';
import { trezorKeyring } from './index.js';

describe.each([false, true])('the contract, with oneKey %s', (oneKey) => {
  for (const { name, run } of keyringContract(() => ({
    builder: trezorKeyring({
      bridge: simulatedTrezor({ mnemonic: M }).bridge,
      oneKey,
    }),
    prepare: async (keyring) => keyring.addAccountsAt([0, 7]),
  }))) {
    it(name, run);
  }
});

describe('a device that never answers', () => {
  it('holds up neither other keyrings, nor saves, nor lock', async () => {
    const { trezor, controller, keyring, address, sign } =
      await withController();
    const [, second] = await keyring.addAccountsAt([0, 1]);
    const arrived = trezor.stall();
    const waiting = [codeOf(sign(address)), codeOf(sign(address))];
    await arrived;
    waiting.push(codeOf(keyring.getFirstPage()), codeOf(keyring.addAccounts()));

    const software = signerAt(0, { mnemonic: OTHER });
    expect(await sign(software.address)).toBe(await software.signMessage('hi'));
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    await controller.removeAccount(second);
    await controller.lock();
    expect(await Promise.all(waiting)).toEqual(Array(4).fill('locked'));
  });

  it('does not block a request after the next unlock', async () => {
    const { trezor, address, sign, reopen } = await withController();
    const arrived = trezor.stall();
    const first = codeOf(sign(address));
    await arrived;
    await reopen();
    expect(await first).toBe('locked');
    expect(await sign(address)).toBe(await signerAt(0).signMessage('hi'));
  });

  it('has its late answer dropped', async () => {
    const { trezor, address, sign } = await withController();
    const abort = new AbortController();
    let arrived = trezor.stall();
    const first = codeOf(sign(address, 'one', { signal: abort.signal }));
    await arrived;
    abort.abort();
    expect(await first).toBe('aborted');
    arrived = trezor.stall();
    const second = sign(address, 'two');
    await arrived;
    trezor.release();
    expect(await second).toBe(await signerAt(0).signMessage('two'));
  });
});

describe('failures', () => {
  it.each([
    ['reject', 'user-rejected'],
    ['lock', 'device-locked'],
    ['unplug', 'device-unavailable'],
  ])('give %s the code %s, and pass', async (control, code) => {
    const { trezor, keyring, address } = await withAccount();
    trezor[control]();
    expect(await codeOf(keyring.signPersonalMessage(address, 'hi'))).toBe(code);
    trezor.unlock();
    trezor.plugIn();
    expect(await keyring.signPersonalMessage(address, 'hi')).toBe(
      await signerAt(0).signMessage('hi'),
    );
  });

  it('include a device unplugged while the user reads', async () => {
    const { trezor, keyring, address } = await withAccount();
    const arrived = trezor.stall();
    const answer = codeOf(keyring.signPersonalMessage(address, 'hi'));
    await arrived;
    await tick();
    trezor.unplug();
    expect(await answer).toBe('device-unavailable');
  });
});

describe('one keyring is one wallet', () => {
  it('refuses a device swapped between listing and adding', async () => {
    const trezor = simulatedTrezor({ mnemonic: M });
    const keyring = await fresh(trezor.bridge);
    await keyring.getFirstPage();
    trezor.swapWallet({ mnemonic: OTHER });
    keyring.setAccountToUnlock(2);
    expect(await codeOf(keyring.addAccounts(1))).toBe('wrong-device');
    expect(keyring.getAccounts()).toEqual([]);
    trezor.swapWallet({ mnemonic: M });
    expect(await keyring.addAccounts(1)).toEqual([addressAt(2)]);
  });

  it('keeps its pairing with no account left, across an unlock', async () => {
    const { trezor, controller, address, reopen } = await withController();
    await controller.removeAccount(address);
    await reopen();
    trezor.swapWallet({ mnemonic: OTHER });
    const keyring = controller.getKeyring({ type: KeyringType.Trezor });
    expect(await codeOf(keyring.getFirstPage())).toBe('wrong-device');
    await keyring.forgetDevice();
    expect(await keyring.addAccounts(1)).toEqual([
      addressAt(0, { mnemonic: OTHER }),
    ]);
  });

  it('adds and signs with two passphrases at one index', async () => {
    const { trezor, controller, address, sign, reopen } =
      await withController();
    const hidden = signerAt(0, { passphrase: 'hidden' });
    trezor.enterPassphrase('hidden');
    const { metadata } = await controller.addKeyring(KeyringType.Trezor);
    const [added] = await controller
      .getKeyring({ id: metadata.id })
      .addAccounts(1);
    await reopen();
    expect(await Promise.all([sign(address), sign(added)])).toEqual([
      await signerAt(0).signMessage('hi'),
      await hidden.signMessage('hi'),
    ]);
  });

  it('is wrong-device for a mistyped passphrase, until it is retyped', async () => {
    const { trezor, keyring, address } = await withAccount({ passphrase: 'a' });
    trezor.unplug();
    trezor.plugIn();
    trezor.enterPassphrase('b');
    const sign = async () => keyring.signPersonalMessage(address, 'hi');
    expect(await codeOf(sign())).toBe('wrong-device');
    trezor.enterPassphrase('a');
    expect(await sign()).toBe(
      await signerAt(0, { passphrase: 'a' }).signMessage('hi'),
    );
  });

  it('follows its wallet onto a replacement device', async () => {
    const { trezor, keyring, address } = await withAccount();
    trezor.swapWallet({ mnemonic: M });
    const expected = await signerAt(0).signMessage('hi');
    expect(await keyring.signPersonalMessage(address, 'hi')).toBe(expected);
    trezor.requests.length = 0;
    expect(await keyring.signPersonalMessage(address, 'hi')).toBe(expected);
    expect(trezor.requests).toHaveLength(1);
  });
});

describe('options', () => {
  const { bridge } = simulatedTrezor({ mnemonic: M });

  it('give OneKey keyrings a type of their own, beside Trezor', async () => {
    const { controller, sign, reopen } = await withController();
    const type = 'OneKey Hardware';
    await controller.addKeyring(type);
    await controller.getKeyring({ type }).addAccountsAt([3]);
    await reopen();
    expect(controller.state.keyrings[2]).toMatchObject({
      type,
      accounts: [addressAt(3)],
    });
    expect(await sign(addressAt(3))).toBe(await signerAt(3).signMessage('hi'));
  });

  it.each([
    ["m/44'/60'/0'", "m/44'/60'/0'"],
    [' M/44h/1H/0’/0/ ', "m/44'/1'/0'/0"],
  ])('take the path %p', async (typed, hdPath) => {
    const keyring = await fresh(bridge, { hdPath: typed });
    expect(await keyring.addAccountsAt([4])).toEqual([
      addressAt(4, { hdPath }),
    ]);
  });

  it.each([
    { hdPath: "m/44'/60'/0'/0/0" },
    { hdPath: "m/44'/60'" },
    { hdPath: "m/44'/60'/*'/0/0" },
    { hdPath: "m/44'/60'/2147483648" },
    { hdPath: null },
    { path: "m/44'/60'/0'" },
    'text',
  ])('refuse %j for a keyring', async (options) => {
    expect(await codeOf(fresh(bridge, options))).toBe('invalid-input');
  });

  it.each([undefined, null, {}, { bridge: {} }, { bridge, oneKey: 'yes' }])(
    'refuse %j for the builder',
    (options) => {
      expect(() => trezorKeyring(options)).toThrow(
        expect.objectContaining({ code: 'invalid-input' }),
      );
    },
  );
});
