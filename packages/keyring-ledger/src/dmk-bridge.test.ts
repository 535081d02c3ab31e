import { createRequire } from 'node:module';

import { simulatedLedger } from '@keyward/testing';
import { signTypedData } from '@metamask/eth-sig-util';
import { Transaction } from 'ethers';

import { connectKit, kit, SignerEthBuilder } from '../test/kit.js';
import { stayOffline } from '../test/offline.js';
import {
  A0,
  FIRST,
  keyringOn,
  MAIL,
  PHRASE,
  signedByEthers,
  TRANSFER,
  untilShown,
} from '../test/samples.js';
import { ledgerDmkBridge } from './index.js';

stayOffline();

const settle = async () => new Promise((resolve) => setTimeout(resolve, 20));

/** `tap.hook` sees each command first, and may answer it. */
async function setUp(options) {
  const device = simulatedLedger({ mnemonic: PHRASE });
  const tap = {};
  const interactions = [];
  const connection = await connectKit(
    async (apdu) => (await tap.hook?.(apdu)) ?? device.exchange(apdu),
    { onInteraction: (each) => interactions.push(each), ...options },
  );
  const keyring = await keyringOn(connection.bridge);
  connection.sent.length = 0;
  const asked = () =>
    device.requests
      .filter((each) => each.needsApproval)
      .map((each) => each.method);
  return { ...connection, device, keyring, tap, interactions, asked };
}

describe('the bridge to the Device Management Kit', () => {
  it.each(['BOLOS', 'Bitcoin'])(
    'opens the Ethereum app from %s, and says what the device waits for',
    async (app) => {
      const { device, keyring, interactions } = await setUp();
      device.configure({ app });
      expect(await keyring.signPersonalMessage(A0, 'hi')).toBe(
        FIRST.signMessageSync('hi'),
      );
      expect(interactions).toEqual([
        'confirm-open-app',
        'none',
        'sign-personal-message',
        'none',
      ]);
    },
  );

  it('reports a refusal to open the app as user-rejected', async () => {
    const { device, keyring } = await setUp();
    device.configure({ app: 'BOLOS' });
    device.reject();
    await expect(keyring.getFirstPage()).rejects.toMatchObject({
      code: 'user-rejected',
    });
  });

  it('does not wait at a locked device', async () => {
    const { device, keyring, sent } = await setUp();
    device.lock();
    await expect(keyring.getFirstPage()).rejects.toMatchObject({
      code: 'device-locked',
    });
    expect(sent).toEqual(['b001000000']);
  });

  it('signs although `onInteraction` throws', async () => {
    const { keyring } = await setUp({
      onInteraction: () => {
        throw new Error('No window.');
      },
    });
    expect(await keyring.signPersonalMessage(A0, 'hi')).toBe(
      FIRST.signMessageSync('hi'),
    );
  });

  it.each([
    [0x5501, 'user-rejected'],
    [0x6982, 'device-locked'],
  ])(
    'does not put a transaction to the user again after status %d',
    async (status, code) => {
      const { device, keyring, asked } = await setUp();
      device.failWith(status);
      await expect(keyring.signTransaction(A0, TRANSFER)).rejects.toMatchObject(
        { code },
      );
      await settle();
      expect(asked()).toEqual(['signTransaction']);
    },
  );

  it.each([
    ['no session', () => undefined],
    ['a session that is gone', () => 'gone'],
    [
      'a failure to connect',
      async () => Promise.reject(new Error('No device selected.')),
    ],
  ])('reports %s as device-unavailable', async (_kind, getSessionId) => {
    const { dmk } = await setUp();
    const bridge = ledgerDmkBridge({ dmk, SignerEthBuilder, getSessionId });
    await expect(keyringOn(bridge)).rejects.toMatchObject({
      code: 'device-unavailable',
    });
  });

  it('reports a transport that is still sending as device-busy', async () => {
    const { keyring, tap } = await setUp();
    tap.hook = async () => Promise.reject(new kit.AlreadySendingApduError());
    await expect(keyring.getFirstPage()).rejects.toMatchObject({
      code: 'device-busy',
    });
  });

  it.each([
    ['a transaction', async (keyring) => keyring.signTransaction(A0, TRANSFER)],
    [
      'typed data',
      async (keyring) =>
        keyring.signTypedData(A0, {
          ...MAIL,
          primaryType: 'Person',
          message: MAIL.message.from,
        }),
    ],
  ])(
    'reports an unplugging at any command of %s as device-unavailable',
    async (_kind, sign) => {
      const { keyring, device, tap, sent } = await setUp();
      await sign(keyring);
      for (let at = sent.length; at > 0; at -= 1) {
        sent.length = 0;
        device.plugIn();
        tap.hook = () => (sent.length === at ? device.unplug() : undefined);
        await expect(sign(keyring)).rejects.toMatchObject({
          code: 'device-unavailable',
        });
      }
    },
  );
});

describe('an aborted request', () => {
  it("cancels the kit's action, which frees its session", async () => {
    const { device, keyring, dmk, sessionId, interactions } = await setUp();
    const abort = new AbortController();
    const { result } = await untilShown(device, async () =>
      keyring.signTransaction(A0, TRANSFER, { signal: abort.signal }),
    );
    // The kit starts an action only when the one before is over.
    let hasNextStarted = false;
    const _execute = () => {
      hasNextStarted = true;
      return { observable: dmk.getDeviceSessionState({ sessionId }) };
    };
    dmk.executeDeviceAction({ sessionId, deviceAction: { _execute } });
    expect(hasNextStarted).toBe(false);
    abort.abort();
    await expect(result).rejects.toMatchObject({ code: 'aborted' });
    await settle();
    expect(hasNextStarted).toBe(true);
    expect(interactions).toEqual(['sign-transaction', 'none']);
  });

  it('sends none of its remaining commands', async () => {
    const { keyring, tap, sent, asked } = await setUp();
    const abort = new AbortController();
    tap.hook = async (apdu) => {
      if (apdu[1] === 4) {
        abort.abort();
        await settle();
      }
    };
    const large = { ...TRANSFER, data: `0x${'ab'.repeat(900)}` };
    await expect(
      keyring.signTransaction(A0, large, { signal: abort.signal }),
    ).rejects.toMatchObject({ code: 'aborted' });
    expect(await keyring.signTypedData(A0, MAIL)).toBe(
      await signedByEthers(MAIL),
    );
    expect(sent.filter((command) => command.startsWith('e004'))).toHaveLength(
      1,
    );
    expect(asked()).toEqual(['signTypedData']);
  });

  it('never reaches a device that was still being connected', async () => {
    const { dmk, sessionId, sent } = await setUp();
    const getSessionId = async () => settle().then(() => sessionId);
    const bridge = ledgerDmkBridge({ dmk, SignerEthBuilder, getSessionId });
    const answer = bridge.signMessage({ path: FIRST.path, message: '0x00' });
    bridge.cancel();
    expect(await answer).toMatchObject({ error: { code: 'aborted' } });
    await getSessionId();
    await settle();
    expect(sent).toEqual([]);
  });
});

describe('typed data that the device fails to read', () => {
  const outOfMemory = (apdu) =>
    apdu[1] === 0x1c ? Uint8Array.of(0x6a, 0x84) : undefined;

  it("fails with the device's reason, and is not signed as hashes", async () => {
    const { keyring, tap, asked } = await setUp();
    tap.hook = outOfMemory;
    await expect(keyring.signTypedData(A0, MAIL)).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
    await settle();
    expect(asked()).toEqual([]);
  });

  it('is signed as hashes if the app allows that, and the app is told', async () => {
    const { keyring, tap, asked, interactions } = await setUp({
      allowTypedDataHashes: true,
    });
    tap.hook = outOfMemory;
    expect(await keyring.signTypedData(A0, MAIL)).toBe(
      await signedByEthers(MAIL),
    );
    expect(asked()).toEqual(['signTypedDataHashes']);
    expect(interactions.slice(-2)).toEqual(['sign-typed-data-hashes', 'none']);
  });

  it('is not signed as the hashes of another domain', async () => {
    const { keyring, tap, asked } = await setUp({ allowTypedDataHashes: true });
    const EIP712Domain = [
      { name: 'chainId', type: 'uint256' },
      { name: 'name', type: 'string' },
    ];
    const data = {
      ...MAIL,
      types: { ...MAIL.types, EIP712Domain },
      domain: { name: 'Mail', chainId: 1 },
    };
    const privateKey = Buffer.from(FIRST.privateKey.slice(2), 'hex');
    expect(await keyring.signTypedData(A0, data)).toBe(
      signTypedData({ privateKey, data, version: 'V4' }),
    );
    tap.hook = outOfMemory;
    await expect(keyring.signTypedData(A0, data)).rejects.toMatchObject({
      code: 'limit-exceeded',
    });
    expect(asked()).toEqual(['signTypedData']);
  });
});

describe('clear signing', () => {
  it("sends the device what the app's context module gives, and reports to the app's reporter", async () => {
    const { ContextModuleBuilder, ContextModuleChainID, ClearSignContextType } =
      createRequire(import.meta.url)('@ledgerhq/context-module');
    const reports = [];
    const token = {
      type: ClearSignContextType.ETHEREUM_TOKEN,
      payload: '0354535400',
    };
    // With no default loader and a reporter of its own, a transaction needs no server.
    const contextModule = new ContextModuleBuilder({})
      .setChain(ContextModuleChainID.Ethereum)
      .removeDefaultLoaders()
      .addLoader({ canHandle: () => true, load: async () => [token] })
      .setBlindSigningReporter({ report: async (each) => reports.push(each) })
      .build();
    const { keyring, sent } = await setUp({ contextModule });
    const raw = await keyring.signTransaction(A0, {
      ...TRANSFER,
      data: '0xa9059cbb',
    });
    expect(Transaction.from(raw).from).toBe(FIRST.address);
    expect(sent).toContain('e00a0000050354535400');
    expect(reports).toHaveLength(1);
  });
});

describe('ledgerDmkBridge', () => {
  const good = {
    dmk: { executeDeviceAction: () => undefined },
    SignerEthBuilder,
    getSessionId: () => 'id',
  };

  it.each([
    ['dmk', undefined],
    ['dmk', new kit.DeviceManagementKitBuilder()],
    ['SignerEthBuilder', () => undefined],
    ['getSessionId', 'id'],
    ['contextModule', null],
    ['allowTypedDataHashes', 'false'],
    ['onInteraction', {}],
    ['sessionId', 'id'],
  ])('names a bad `%s`', (name, value) => {
    expect(() => ledgerDmkBridge({ ...good, [name]: value })).toThrow(
      expect.objectContaining({
        code: 'invalid-input',
        message: expect.stringContaining(`\`${name}\``),
      }),
    );
  });
});
