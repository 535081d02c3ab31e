import {
  invalidInput,
  readOptions,
  readString,
} from '@keyward/keyring-api/internal';
import { trezorConnectBridge } from '@keyward/keyring-trezor';
import type { TrezorBridge, TrezorConnect } from '@keyward/keyring-trezor';
import type { Json } from '@metamask/utils';

import { Outcome, SimulatedDevice } from './simulated-device.js';
import type { DeviceControls } from './simulated-device.js';
import type {
  SimulatedWallet,
  SimulatedWalletOptions,
} from './simulated-wallet.js';
import * as firmware from './trezor-firmware.js';

export type SimulatedTrezor = DeviceControls & {
  /** The real Connect bridge, over `connect`. */
  bridge: TrezorBridge;
  /** Answers as Trezor Connect 9 does. */
  connect: TrezorConnect;
  /** What the user types at each passphrase prompt from now on. */
  enterPassphrase(passphrase: string): void;
};

type CommonParams = Pick<
  Parameters<TrezorConnect['ethereumGetPublicKey']>[0],
  'path' | 'device'
>;

const FAILURES = {
  [Outcome.Rejected]: 'Failure_ActionCancelled',
  [Outcome.Locked]: 'Failure_PinInvalid',
  [Outcome.Unplugged]: 'Device_NotFound',
};

/**
 * A Trezor that really derives and signs. Model One signs typed data by its hashes.
 *
 * @example
 * const trezor = simulatedTrezor({ mnemonic });
 * const builder = trezorKeyring({ bridge: trezor.bridge });
 */
export function simulatedTrezor(
  options: SimulatedWalletOptions & { modelOne?: boolean },
): SimulatedTrezor {
  const { modelOne = false } = readOptions(
    options,
    ['mnemonic', 'passphrase', 'modelOne'],
    '`simulatedTrezor`',
  );
  if (typeof modelOne !== 'boolean') {
    throw invalidInput('`modelOne` must be true or false.');
  }
  const device = new SimulatedDevice({
    mnemonic: options?.mnemonic,
    passphrase: options?.passphrase,
  });
  /** The wallet that each of Connect's instances has open. */
  const sessions = new Map<number, SimulatedWallet>();
  let typed = device.wallet;
  let serial = 1;

  async function answer(
    method: string,
    { path, device: wanted }: CommonParams,
    work: (wallet: SimulatedWallet) => Json,
  ): Promise<Json> {
    const needsApproval = method !== 'ethereumGetPublicKey';
    const outcome = await device.receive({ method, path, needsApproval });
    if (outcome !== Outcome.Approved) {
      return failure(FAILURES[outcome], `The simulated Trezor: ${outcome}`);
    }
    const instance = wanted?.instance ?? 0;
    const wallet = sessions.get(instance) ?? typed;
    const identity = `${wallet.nodeAt([]).fingerprint}@DEVICE${serial}`;
    const expected = wanted?.state?.staticSessionId.split(':')[0] ?? identity;
    if (expected !== identity) {
      sessions.delete(instance);
      return failure('Device_InvalidState', 'Another wallet was expected');
    }
    sessions.set(instance, wallet);
    const state = { staticSessionId: `${identity}:${instance}` };
    try {
      const payload = work(wallet);
      return { success: true, payload, device: { instance, state } };
    } catch (error) {
      return failure('Method_InvalidParameter', String(error));
    }
  }

  const connect: TrezorConnect = {
    ethereumGetPublicKey: async (params) =>
      answer('ethereumGetPublicKey', params, (wallet) =>
        firmware.getPublicKey(wallet, params.path),
      ),
    ethereumSignTransaction: async (params) =>
      answer('ethereumSignTransaction', params, (wallet) =>
        firmware.signTransaction(wallet, params),
      ),
    ethereumSignMessage: async (params) =>
      answer('ethereumSignMessage', params, (wallet) =>
        firmware.signMessage(wallet, params),
      ),
    ethereumSignTypedData: async (params) =>
      answer('ethereumSignTypedData', params, (wallet) =>
        firmware.signTypedData(wallet, params, modelOne),
      ),
    // The worst case: a stalled call goes on, and is answered late or never.
    cancel: () => undefined,
  };

  return {
    ...device.controls,
    bridge: trezorConnectBridge(connect),
    connect,
    enterPassphrase: (passphrase): void => {
      typed = typed.withPassphrase(readString(passphrase, 'passphrase'));
    },
    unplug: (): void => {
      device.controls.unplug();
      sessions.clear();
    },
    swapWallet: (wallet): void => {
      device.controls.swapWallet(wallet);
      sessions.clear();
      typed = device.wallet;
      serial += 1;
    },
  };
}

function failure(code: string, error: string): Json {
  return { success: false, payload: { code, error } };
}
