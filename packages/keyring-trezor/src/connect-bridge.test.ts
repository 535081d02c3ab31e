import { MessageChannel } from 'node:worker_threads';

import { simulatedTrezor } from '@keyward/testing';
import { describe, expect, it, jest } from '@jest/globals';

import { codeOf, fresh, M, signerAt } from '../test/wallets.js';
import { trezorConnectBridge } from './index.js';

const path = "m/44'/60'/0'/0";

function answering(ethereumGetPublicKey) {
  const { connect } = simulatedTrezor({ mnemonic: M });
  return trezorConnectBridge({ ...connect, ethereumGetPublicKey });
}

describe('the Connect bridge', () => {
  it.each([
    ['Failure_ActionCancelled', 'user-rejected'],
    ['Failure_PinCancelled', 'user-rejected'],
    ['Method_Cancel', 'user-rejected'],
    ['Method_Interrupted', 'user-rejected'],
    ['Method_PermissionsNotGranted', 'user-rejected'],
    ['Failure_PinInvalid', 'device-locked'],
    ['Device_NotFound', 'device-unavailable'],
    ['Device_Disconnected', 'device-unavailable'],
    ['Transport_Missing', 'device-unavailable'],
    ['Desktop_ConnectionMissing', 'device-unavailable'],
    ['Browser_LocalNetworkPermissionMissing', 'device-unavailable'],
    ['Init_IframeBlocked', 'device-unavailable'],
    ['Device_CallInProgress', 'device-busy'],
    ['Device_UsedElsewhere', 'device-busy'],
    ['Device_InvalidState', 'wrong-device'],
    ['Device_FwException', 'device-setup-required'],
    ['Device_MissingCapabilityBtcOnly', 'device-setup-required'],
    ['Init_NotInitialized', 'device-setup-required'],
    ['Failure_DataError', 'device-failed'],
    [undefined, 'device-failed'],
  ])('turns %s, answered or thrown, into %s', async (code, ours) => {
    for (const bridge of [
      answering(async () => ({
        success: false,
        payload: { code, error: 'x' },
      })),
      answering(() => {
        throw Object.assign(new Error('x'), { code });
      }),
    ]) {
      expect(await bridge.getPublicKey({ path })).toEqual({
        error: { code: ours, message: expect.any(String) },
      });
    }
  });

  it('gives a session that lacks the secret session id', async () => {
    const state = { staticSessionId: 'mvbu@5A1F:3', sessionId: 'secret' };
    const payload = { publicKey: '02', chainCode: '01' };
    const send = jest.fn(async () => ({
      success: true,
      payload,
      device: { state },
    }));
    const bridge = answering(send);
    const { session, ...rest } = await bridge.getPublicKey({ path });
    expect(rest).toEqual(payload);
    await bridge.getPublicKey({ path, session });
    expect(send.mock.calls[1][0].device).toEqual({
      instance: 3,
      state: { staticSessionId: 'mvbu@5A1F:3' },
    });
  });

  it('cancels an aborted call, and overrides it while it hangs', async () => {
    const trezor = simulatedTrezor({ mnemonic: M });
    const cancel = jest.fn();
    const send = jest.fn(trezor.connect.ethereumGetPublicKey);
    const keyring = await fresh(
      trezorConnectBridge({
        ...trezor.connect,
        cancel,
        ethereumGetPublicKey: send,
      }),
    );
    const abort = new AbortController();
    const arrived = trezor.stall();
    const first = codeOf(keyring.getFirstPage({ signal: abort.signal }));
    await arrived;
    abort.abort();
    await first;
    await keyring.getFirstPage();
    await keyring.getFirstPage();
    expect(cancel).toHaveBeenCalledTimes(1);
    expect(send.mock.calls.map(([{ override }]) => override)).toEqual([
      undefined,
      true,
      undefined,
    ]);
  });

  it('works across a message port, errors included', async () => {
    const trezor = simulatedTrezor({ mnemonic: M });
    const { port1, port2 } = new MessageChannel();
    port2.on('message', async (text) => {
      const [method, request] = JSON.parse(text);
      port2.postMessage(JSON.stringify(await trezor.bridge[method](request)));
    });
    const remote = (method) => async (request) =>
      new Promise((resolve) => {
        port1.once('message', (text) => resolve(JSON.parse(text)));
        port1.postMessage(JSON.stringify([method, request]));
      });
    try {
      const keyring = await fresh({
        getPublicKey: remote('getPublicKey'),
        signTransaction: remote('signTransaction'),
        signMessage: remote('signMessage'),
        signTypedData: remote('signTypedData'),
      });
      const [address] = await keyring.addAccounts(1);
      const tx = { type: 0, chainId: 1, nonce: 0, gasLimit: 1, gasPrice: 1 };
      trezor.reject();
      const sign = async () => keyring.signTransaction(address, tx);
      expect(await codeOf(sign())).toBe('user-rejected');
      expect(await sign()).toBe(await signerAt(0).signTransaction(tx));
    } finally {
      port1.close();
    }
  });

  it('is one for each Connect object', () => {
    const { connect, bridge } = simulatedTrezor({ mnemonic: M });
    expect(trezorConnectBridge(connect)).toBe(bridge);
  });

  it.each([undefined, 'x', { default: {} }])('refuses %j', (connect) => {
    expect(() => trezorConnectBridge(connect)).toThrow(
      expect.objectContaining({ code: 'invalid-input' }),
    );
  });
});
