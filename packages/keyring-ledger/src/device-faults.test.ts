import { jest } from '@jest/globals';
import { KeyringType } from '@keyward/keyring-api';
import { KeyringController } from '@keyward/keyring-controller';
import { hdKeyring } from '@keyward/keyring-hd';
import { memoryStore, passworderEncryptor } from '@keyward/vault';
import { Transaction } from 'ethers';

import { BRIDGES, setUpOn } from '../test/bridges.js';
import { stayOffline } from '../test/offline.js';
import {
  A0,
  FIRST,
  MAIL,
  OTHER_PHRASE,
  PHRASE,
  signedByEthers,
  TO,
  TRANSFER,
  untilShown,
  walletAt,
} from '../test/samples.js';
import { ledgerKeyring, LedgerPath } from './index.js';

stayOffline();

describe.each(BRIDGES)('device faults on %s', (_name, bridgeTo) => {
  const setUp = async (options) => setUpOn(bridgeTo, options);

  it.each([
    ['user-rejected', (device) => device.reject(), () => undefined],
    ['device-locked', (device) => device.lock(), (device) => device.unlock()],
    [
      'device-unavailable',
      (device) => device.unplug(),
      (device) => device.plugIn(),
    ],
    [
      'device-setup-required',
      (device) => device.configure({ app: 'Bitcoin', isAppInstalled: false }),
      (device) => device.configure({ app: 'Ethereum' }),
    ],
    [
      'wrong-device',
      (device) => device.swapWallet({ mnemonic: PHRASE, passphrase: 'x' }),
      (device) => device.swapWallet({ mnemonic: PHRASE }),
    ],
  ])(
    'fails with %s, and signs once that is put right',
    async (code, spoil, mend) => {
      const { keyring, device } = await setUp();
      spoil(device);
      await expect(keyring.signTypedData(A0, MAIL)).rejects.toMatchObject({
        code,
      });
      mend(device);
      expect(await keyring.signTypedData(A0, MAIL)).toBe(
        await signedByEthers(MAIL),
      );
    },
  );

  it.each([
    [0x6985, 'user-rejected', /again/u],
    [0x5501, 'user-rejected', /again/u],
    [0x5515, 'device-locked', /PIN/u],
    [0x5303, 'device-locked', /PIN/u],
    [0x6982, 'device-locked', /PIN/u],
    [0x5502, 'device-setup-required', /not set up/u],
    [0x6601, 'device-busy', /Finish or reject/u],
    [0x6d00, 'device-setup-required', /Open the Ethereum app/u],
    [0x6e00, 'device-setup-required', /Open the Ethereum app/u],
    [0x6807, 'device-setup-required', /Install/u],
    [0x6a80, 'invalid-input', /Check its fields/u],
    [0x6501, 'unsupported-method', /Update the app/u],
    [0x6a84, 'limit-exceeded', /smaller/u],
    [0x6980, 'device-failed', /6980/u],
    [0x6abc, 'device-failed', /6abc/u],
  ])(
    'turns status word %d into %s, with a remedy',
    async (status, code, remedy) => {
      const { keyring, device } = await setUp();
      device.failWith(status);
      await expect(keyring.signPersonalMessage(A0, 'hi')).rejects.toMatchObject(
        {
          code,
          message: expect.stringMatching(remedy),
        },
      );
    },
  );

  it('says when blind signing is needed, and signs a transfer without it', async () => {
    const { keyring, device } = await setUp();
    device.configure({ blindSigning: false });
    const needed = {
      code: 'device-setup-required',
      message: expect.stringContaining('blind signing'),
    };
    await expect(
      keyring.signTransaction(A0, { ...TRANSFER, data: '0x12345678' }),
    ).rejects.toMatchObject(needed);
    await expect(keyring.signTypedData(A0, MAIL)).rejects.toMatchObject(needed);
    expect(
      Transaction.from(await keyring.signTransaction(A0, TRANSFER)).from,
    ).toBe(FIRST.address);
  });

  it.each(['off', [A0]])(
    'says why an authorization is refused, with delegates %s',
    async (delegates) => {
      const { keyring, device } = await setUp();
      device.configure({ delegates });
      const request = {
        method: 'eth_signEip7702Authorization',
        params: [{ chainId: 1, address: TO, nonce: 0 }],
      };
      await expect(
        keyring.handleRequest({ address: A0, request }),
      ).rejects.toMatchObject({
        code: 'device-setup-required',
        message: expect.stringContaining('EIP-7702'),
      });
    },
  );

  it('waits for as long as the user reads', async () => {
    const { keyring, device } = await setUp();
    jest.useFakeTimers({ advanceTimers: true });
    try {
      const { result } = await untilShown(device, async () =>
        keyring.signPersonalMessage(A0, 'hi'),
      );
      await jest.advanceTimersByTimeAsync(3_600_000);
      device.release();
      expect(await result).toBe(FIRST.signMessageSync('hi'));
    } finally {
      jest.useRealTimers();
    }
  });

  it('fails when the device is unplugged while the user reads', async () => {
    const { keyring, device } = await setUp();
    const { result } = await untilShown(device, async () =>
      keyring.signTransaction(A0, TRANSFER),
    );
    device.unplug();
    await expect(result).rejects.toMatchObject({ code: 'device-unavailable' });
  });

  it('drops the late answer to an aborted request', async () => {
    const { keyring, device } = await setUp();
    const abort = new AbortController();
    const { result } = await untilShown(device, async () =>
      keyring.signPersonalMessage(A0, 'one', { signal: abort.signal }),
    );
    abort.abort();
    await expect(result).rejects.toMatchObject({ code: 'aborted' });
    const second = keyring.signPersonalMessage(A0, 'two');
    await new Promise((resolve) => setTimeout(resolve, 20));
    device.release();
    expect(await second).toBe(FIRST.signMessageSync('two'));
  });

  it('refuses a signature from a wallet that was swapped in while the user read', async () => {
    const { keyring, device } = await setUp();
    const { result } = await untilShown(device, async () =>
      keyring.signPersonalMessage(A0, 'hi'),
    );
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    device.release();
    await expect(result).rejects.toMatchObject({ code: 'wrong-device' });
  });

  it.each(Object.values(LedgerPath))(
    'adds no account of a device swapped since listing %s',
    async (hdPath) => {
      const { keyring, device } = await setUp({ hdPath });
      await keyring.getFirstPage();
      device.swapWallet({ mnemonic: OTHER_PHRASE });
      await expect(keyring.addAccountsAt([3])).rejects.toMatchObject({
        code: 'wrong-device',
      });
      expect(keyring.getAccounts()).toHaveLength(1);
    },
  );

  async function controllerOn(bridge, keyrings) {
    const controller = new KeyringController({
      keyringBuilders: [hdKeyring(), ledgerKeyring({ bridge })],
      store: memoryStore(),
      encryptor: passworderEncryptor({ iterations: 10_000 }),
    });
    await controller.createVault({ password: 'pw', keyrings });
    const sign = async (account) =>
      controller.handleRequest({
        account,
        request: { method: 'personal_sign', params: ['hi', account] },
      });
    return { controller, sign };
  }

  it('holds up neither other keyrings nor `lock` when the device never answers', async () => {
    const { device, bridge } = await setUp();
    const { controller, sign } = await controllerOn(bridge, [
      { type: KeyringType.Ledger },
      { type: KeyringType.Hd, options: { mnemonic: OTHER_PHRASE } },
    ]);
    await controller.getKeyring({ type: KeyringType.Ledger }).addAccounts(1);
    const { result } = await untilShown(device, async () => sign(A0));
    const other = walletAt(FIRST.path, OTHER_PHRASE);
    expect(await sign(other.address)).toBe(other.signMessageSync('hi'));
    await controller.lock();
    await expect(result).rejects.toMatchObject({ code: 'locked' });
  });

  it('keeps two Ledgers at the same index in one vault, and both sign', async () => {
    const { device, bridge } = await setUp();
    const { controller, sign } = await controllerOn(bridge, [
      { type: KeyringType.Ledger },
    ]);
    await controller.getKeyring({ type: KeyringType.Ledger }).addAccounts(1);
    device.swapWallet({ mnemonic: OTHER_PHRASE });
    const { metadata } = await controller.addKeyring(KeyringType.Ledger);
    await controller.getKeyring({ id: metadata.id }).addAccounts(1);
    await controller.lock();
    await controller.unlock({ password: 'pw' });
    for (const mnemonic of [PHRASE, OTHER_PHRASE]) {
      device.swapWallet({ mnemonic });
      const wallet = walletAt(FIRST.path, mnemonic);
      expect(await sign(wallet.address)).toBe(wallet.signMessageSync('hi'));
    }
  });
});
