import { KeyringError } from '@keyward/keyring-api';
import {
  invalidInput,
  isKeyringError,
  readOptions,
} from '@keyward/keyring-api/internal';
import type { BridgeAnswer } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';
import type {
  QrKeyringBridge,
  QrScanRequest,
  SerializedUR,
  UrInput,
} from '@keyward/keyring-qr';
import { requestIdOf } from '@keyward/keyring-qr/internal';

import {
  fingerprintBytes,
  pairingCodeOf,
  QR_LAYOUTS,
} from './qr-pairing-code.js';
import type { PairingCodeShape, QrLayout } from './qr-pairing-code.js';
import { readSignRequest, signatureCodeOf } from './qr-signature-code.js';
import { Outcome, SimulatedDevice } from './simulated-device.js';
import type { DeviceControls } from './simulated-device.js';
import type { SimulatedWalletOptions } from './simulated-wallet.js';

export type SimulatedQrDeviceOptions = SimulatedWalletOptions & {
  /** `standard` unless given. `ledger_live` is a fixed list of keys. */
  layout?: QrLayout;
  /** How many keys that list has: 10 unless given. */
  numberOfKeys?: number;
  /** Pairs by a `crypto-multi-accounts` that also holds a Bitcoin key. */
  multiAccounts?: boolean;
  /** 8 hex digits to go by, in place of the master key's fingerprint. */
  fingerprint?: string;
};

export type SimulatedQrDevice = DeviceControls & {
  /** Stands for the screen, the camera and the user. It obeys the controls. */
  readonly bridge: QrKeyringBridge;
  /** The code that the device shows for pairing. */
  pairingCode(): SerializedUR;
  /** The code that it shows once the user has approved this `eth-sign-request`. */
  signatureCode(payload: UrInput): SerializedUR;
};

const MAX_KEYS = 100;

const FAILURES = {
  [Outcome.Rejected]: 'user-rejected',
  [Outcome.Locked]: 'device-locked',
  [Outcome.Unplugged]: 'device-unavailable',
} as const;

/**
 * An air-gapped wallet that really derives and signs. Like a Keystone, it
 * refuses a request that does not carry its fingerprint.
 *
 * @example
 * const device = simulatedQrDevice({ mnemonic });
 * const builder = qrKeyring({ bridge: device.bridge });
 */
export function simulatedQrDevice(
  options: SimulatedQrDeviceOptions,
): SimulatedQrDevice {
  const { fingerprint, ...shape } = readShape(options);
  const device = new SimulatedDevice({
    mnemonic: options?.mnemonic,
    passphrase: options?.passphrase,
  });
  const xfp = (): Buffer =>
    fingerprintBytes(fingerprint ?? device.wallet.nodeAt([]).fingerprint);

  const pairingCode = (): SerializedUR =>
    pairingCodeOf(device.wallet, xfp(), shape);

  const signatureCode = (payload: unknown): SerializedUR => {
    const request = readSignRequest(payload);
    if ((request.xfp ?? '00000000') !== xfp().toString('hex')) {
      throw new KeyringError(
        'wrong-device',
        'The request is for another wallet than the device holds. Use the device and passphrase that the keyring was paired with.',
      );
    }
    return signatureCodeOf(device.wallet, request);
  };

  const respond = async (
    scan: QrScanRequest,
  ): Promise<BridgeAnswer<SerializedUR>> => {
    const needsApproval = requestIdOf(scan) !== undefined;
    const payload = scan.request?.payload;
    const outcome = await device.receive(
      needsApproval
        ? { method: 'sign', path: readSignRequest(payload).path, needsApproval }
        : { method: 'pair', needsApproval },
    );
    if (outcome !== Outcome.Approved) {
      return bridgeFailure(FAILURES[outcome]);
    }
    return needsApproval ? signatureCode(payload) : pairingCode();
  };

  const bridge: QrKeyringBridge = {
    requestScan: async (scan) =>
      respond(scan).catch((error: unknown) => {
        if (!isKeyringError(error)) {
          throw error;
        }
        const code =
          error.code === 'wrong-device' ? error.code : 'device-failed';
        return bridgeFailure(code, error.message);
      }),
  };
  return { ...device.controls, bridge, pairingCode, signatureCode };
}

function readShape(
  options: unknown,
): PairingCodeShape & { fingerprint?: number } {
  const {
    layout: given = 'standard',
    numberOfKeys = 10,
    multiAccounts = false,
    fingerprint,
  } = readOptions(
    options,
    [
      'mnemonic',
      'passphrase',
      'layout',
      'numberOfKeys',
      'multiAccounts',
      'fingerprint',
    ],
    '`simulatedQrDevice`',
  );
  const layout = QR_LAYOUTS.find((known) => known === given);
  if (layout === undefined) {
    throw invalidInput(`\`layout\` must be one of: ${QR_LAYOUTS.join(', ')}.`);
  }
  if (
    typeof numberOfKeys !== 'number' ||
    !Number.isInteger(numberOfKeys) ||
    numberOfKeys < 1 ||
    numberOfKeys > MAX_KEYS
  ) {
    throw invalidInput(
      `\`numberOfKeys\` must be a whole number from 1 to ${MAX_KEYS}.`,
    );
  }
  if (typeof multiAccounts !== 'boolean') {
    throw invalidInput('`multiAccounts` must be true or false.');
  }
  const shape = { layout, numberOfKeys, multiAccounts };
  if (fingerprint === undefined) {
    return shape;
  }
  if (typeof fingerprint !== 'string' || !/^[0-9a-f]{8}$/iu.test(fingerprint)) {
    throw invalidInput('`fingerprint` must be 8 hex digits.');
  }
  return { ...shape, fingerprint: parseInt(fingerprint, 16) };
}
