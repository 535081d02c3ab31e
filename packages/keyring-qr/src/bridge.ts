import { invalidInput, readOptions } from '@keyward/keyring-api/internal';
import type { BridgeAnswer } from '@keyward/keyring-hardware';

import type { SerializedUR, UrInput } from './ur.js';

export enum QrScanRequestType {
  Pair = 'pair',
  Sign = 'sign',
}

/** `payload` is the `eth-sign-request` to show to the device. */
export type QrSignRequest = { requestId: string; payload: SerializedUR };

export type QrScanRequest = {
  type: `${QrScanRequestType}`;
  /** Present when `type` is `sign`. */
  request?: QrSignRequest;
};

/** The app's screen and camera, asked for one scan at a time. All that crosses it is plain JSON. */
export type QrKeyringBridge = {
  /**
   * Shows the payload, if there is one, and resolves to the code that the user
   * scans, or to `{ error: { code: 'user-rejected' } }` if they close the view.
   */
  requestScan(scan: QrScanRequest): Promise<BridgeAnswer<UrInput>>;
  /** The scan is no longer wanted, after an abort or a lock. Close its view. */
  cancel?(): unknown;
};

/** A bridge made of the app's own functions. */
export class QrKeyringScannerBridge implements QrKeyringBridge {
  readonly #hooks: QrKeyringBridge;

  constructor(hooks: QrKeyringBridge) {
    const { requestScan, cancel } = readOptions(
      hooks,
      ['requestScan', 'cancel'],
      '`QrKeyringScannerBridge`',
    );
    if (typeof requestScan !== 'function') {
      throw invalidInput(
        '`requestScan` must be a function that resolves to the scanned UR.',
      );
    }
    if (cancel !== undefined && typeof cancel !== 'function') {
      throw invalidInput('`cancel` must be a function, or left out.');
    }
    this.#hooks = hooks;
  }

  async requestScan(scan: QrScanRequest): Promise<BridgeAnswer<UrInput>> {
    return this.#hooks.requestScan(scan);
  }

  cancel(): unknown {
    return this.#hooks.cancel?.();
  }
}
