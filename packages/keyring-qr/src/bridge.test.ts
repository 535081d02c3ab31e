import { jest } from '@jest/globals';
import { KeyringType } from 'keyward';
import {
  checkScan,
  qrKeyring,
  QrKeyringDeferredPromiseBridge,
  QrKeyringScannerBridge,
} from 'keyward/keyring-qr';
import { simulatedQrDevice } from 'keyward/testing';

import {
  addresses,
  created,
  derived,
  reopened,
  signHello,
} from '../../../test/support/wallets.js';
import {
  A0,
  A1,
  failure,
  OTHER_PHRASE,
  pairedWith,
  PHRASE,
  standard,
  STANDARD_CODE,
  walletAt,
  withDevice,
} from '../test/codes.js';

const signed = (text) => walletAt(standard(0)).signMessageSync(text);

const nextScan = (bridge) =>
  new Promise((resolve) => {
    const stop = bridge.subscribe((scan) => {
      if (scan) {
        stop();
        resolve(scan);
      }
    });
  });

describe('QrKeyringDeferredPromiseBridge', () => {
  let bridge, device, keyring, seen;
  const answer = () => device.signatureCode(bridge.pendingScan.request.payload);
  async function ask(text, opts) {
    const result = keyring.signPersonalMessage(A0, text, opts);
    await nextScan(bridge);
    return { result };
  }

  beforeEach(async () => {
    bridge = new QrKeyringDeferredPromiseBridge();
    seen = [];
    bridge.subscribe(() => {
      throw new Error('A broken view.');
    });
    bridge.subscribe((scan) => seen.push(scan?.type));
    ({ device, keyring } = await withDevice({}, bridge));
  });

  afterEach(() => jest.useRealTimers());

  it('keeps the scan pending when the code of an earlier request is scanned', async () => {
    const first = await ask('one');
    const earlier = answer();
    bridge.resolvePendingScan(earlier);
    expect(await first.result).toBe(signed('one'));

    const second = await ask('two');
    const scan = bridge.pendingScan;
    expect(() => bridge.resolvePendingScan(earlier)).toThrow(
      failure('invalid-input', /earlier request/u),
    );
    expect(bridge.pendingScan).toBe(scan);
    bridge.resolvePendingScan(answer());
    expect(await second.result).toBe(signed('two'));
    expect(seen).toEqual(['sign', undefined, 'sign', undefined]);
  });

  it('keeps a pairing scan pending until it gets a pairing code', async () => {
    const adding = (await pairedWith(undefined, bridge)).addAccounts(2);
    await nextScan(bridge);
    expect(() => bridge.resolvePendingScan('https://example.com')).toThrow(
      failure('invalid-input'),
    );
    bridge.resolvePendingScan(STANDARD_CODE);
    expect(await adding).toEqual([A0, A1]);
  });

  it('waits for as long as the user takes', async () => {
    jest.useFakeTimers({ advanceTimers: true });
    const { result } = await ask('one');
    await jest.advanceTimersByTimeAsync(86_400_000);
    bridge.resolvePendingScan(answer());
    expect(await result).toBe(signed('one'));
  });

  it.each([
    ['the user cancels', () => bridge.rejectPendingScan(), 'user-rejected'],
    [
      'the camera fails',
      () => bridge.rejectPendingScan({ code: 'device-unavailable' }),
      'device-unavailable',
    ],
    [
      'the view throws',
      () => bridge.rejectPendingScan(new Error('Oops')),
      'device-failed',
    ],
    ['the request is aborted', (abort) => abort.abort(), 'aborted'],
    ['the keyring is closed', () => keyring.destroy(), 'locked'],
    ['the device is forgotten', () => keyring.forgetDevice(), 'aborted'],
  ])('closes the scan when %s', async (_name, act, errorCode) => {
    const abort = new AbortController();
    const { result } = await ask('one', { signal: abort.signal });
    const late = answer();
    act(abort);
    await expect(result).rejects.toEqual(failure(errorCode));
    expect(seen).toEqual(['sign', undefined]);
    expect(() => bridge.resolvePendingScan(late)).toThrow(
      failure('invalid-input', /No scan is pending/u),
    );
  });

  it('shows requests in turn, and may be answered from its listener', async () => {
    bridge.subscribe((scan) => scan && bridge.resolvePendingScan(answer()));
    const texts = ['one', 'two', 'three'];
    expect(
      await Promise.all(
        texts.map((text) => keyring.signPersonalMessage(A0, text)),
      ),
    ).toEqual(texts.map(signed));
  });

  it('leaves the shown scan open when a waiting request is aborted', async () => {
    const { result } = await ask('one');
    const abort = new AbortController();
    const waiting = keyring.signPersonalMessage(A0, 'two', {
      signal: abort.signal,
    });
    abort.abort();
    await expect(waiting).rejects.toEqual(failure('aborted'));
    bridge.resolvePendingScan(answer());
    expect(await result).toBe(signed('one'));
  });

  it("refuses the hooks of MetaMask's bridge, which would never be called", () => {
    expect(
      () => new QrKeyringDeferredPromiseBridge({ onScanRequested() {} }),
    ).toThrow(failure('invalid-input', /subscribe/u));
  });

  it("reads EIP-1193's code for a refusal", async () => {
    const { result } = await ask('hello');
    bridge.rejectPendingScan(Object.assign(new Error('No'), { code: 4001 }));
    await expect(result).rejects.toEqual(failure('user-rejected'));
  });

  it('is busy for a second scan that goes round the queue', async () => {
    bridge.requestScan({ type: 'pair' });
    expect(await bridge.requestScan({ type: 'pair' })).toMatchObject({
      error: { code: 'device-busy' },
    });
  });
});

describe('QrKeyringScannerBridge', () => {
  it('fails a request on a stale code, and signs it when asked again', async () => {
    const codes = [];
    let isStale = false;
    const bridge = new QrKeyringScannerBridge({
      async requestScan({ request }) {
        codes.push(device.signatureCode(request.payload));
        return codes.at(isStale ? 0 : -1);
      },
    });
    const { device, keyring } = await withDevice({}, bridge);
    await keyring.signPersonalMessage(A0, 'one');
    isStale = true;
    await expect(keyring.signPersonalMessage(A0, 'one')).rejects.toEqual(
      failure('invalid-input', /earlier request/u),
    );
    isStale = false;
    expect(await keyring.signPersonalMessage(A0, 'one')).toBe(signed('one'));
  });

  it('tells the app to close the scan on abort', async () => {
    const abort = new AbortController();
    const cancel = jest.fn();
    const requestScan = () => new Promise(() => abort.abort());
    const keyring = await pairedWith(
      undefined,
      new QrKeyringScannerBridge({ requestScan, cancel }),
    );
    await expect(
      keyring.getFirstPage({ signal: abort.signal }),
    ).rejects.toEqual(failure('aborted'));
    expect(cancel).toHaveBeenCalledTimes(1);
  });

  it.each([undefined, {}, { requestScan() {}, cancel: 1 }])(
    'refuses the hooks %j',
    (hooks) => {
      expect(() => new QrKeyringScannerBridge(hooks)).toThrow(
        failure('invalid-input'),
      );
    },
  );
});

describe('checkScan', () => {
  it.each([undefined, { type: 'sign' }, { type: 'other' }])(
    'refuses the scan %j',
    (scan) => {
      expect(() => checkScan(scan, STANDARD_CODE)).toThrow(
        failure('invalid-input', /`scan`/u),
      );
    },
  );
});

describe('under the controller', () => {
  it('lets other keyrings sign and `lock` close the scan while nobody answers', async () => {
    const bridge = new QrKeyringDeferredPromiseBridge();
    const { controller } = await created({ builders: [qrKeyring({ bridge })] });
    const ur = simulatedQrDevice({ mnemonic: OTHER_PHRASE }).pairingCode();
    const { metadata } = await controller.addKeyring(KeyringType.Qr, { ur });
    const [account] = await controller
      .getKeyring({ id: metadata.id })
      .addAccounts(1);
    const waiting = signHello(controller, account).catch((error) => error);
    await nextScan(bridge);
    expect(await signHello(controller, A0)).toBe(signed('hello'));
    await controller.lock();
    expect(await waiting).toEqual(failure('locked'));
    expect(bridge.pendingScan).toBeUndefined();
  });

  it('holds two passphrase wallets of one device, once each, across unlocks', async () => {
    const device = simulatedQrDevice({ mnemonic: PHRASE });
    const builders = [qrKeyring({ bridge: device.bridge })];
    const { controller, store } = await created({ builders });
    const add = () =>
      controller.addKeyring(KeyringType.Qr, { ur: device.pairingCode() });
    for (const passphrase of ['one', 'two']) {
      device.swapWallet({ mnemonic: PHRASE, passphrase });
      await controller
        .getKeyring({ id: (await add()).metadata.id })
        .addAccounts(1);
    }
    await expect(add()).rejects.toEqual(failure('duplicate'));

    const again = await reopened(store, undefined, { builders });
    const [, ...accounts] = addresses(again);
    for (const [at, passphrase] of ['one', 'two'].entries()) {
      device.swapWallet({ mnemonic: PHRASE, passphrase });
      expect(await signHello(again, accounts[at])).toBe(
        derived(0, PHRASE, passphrase).signMessageSync('hello'),
      );
    }
  });
});
