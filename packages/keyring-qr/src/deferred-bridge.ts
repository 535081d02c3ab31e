import { invalidInput } from '@keyward/keyring-api/internal';
import type { BridgeAnswer } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';

import type { QrKeyringBridge, QrScanRequest } from './bridge.js';
import { checkScan, requestIdOf } from './check-scan.js';
import type { SerializedUR, UrInput } from './ur.js';

type Listener = (scan: QrScanRequest | undefined) => void;

type Pending = {
  scan: QrScanRequest;
  resolve: (answer: BridgeAnswer<SerializedUR>) => void;
  reject: (error: unknown) => void;
};

/**
 * A bridge whose pending scan a UI watches, then answers or cancels.
 *
 * @example
 * bridge.subscribe((scan) => (scan ? openScanner(scan) : closeScanner()));
 */
export class QrKeyringDeferredPromiseBridge implements QrKeyringBridge {
  #pending: Pending | undefined;

  readonly #subscriptions = new Set<{ listener: Listener }>();

  /** Refuses the hooks of MetaMask's class of this name: ignored, they would leave every scan waiting. */
  constructor(options?: undefined) {
    if (options !== undefined) {
      throw invalidInput(
        '`QrKeyringDeferredPromiseBridge` takes no options. In place of `onScanRequested` and the other hooks, call its `subscribe`.',
      );
    }
  }

  /** The scan to show. It is the same object until that scan ends. */
  get pendingScan(): QrScanRequest | undefined {
    return this.#pending?.scan;
  }

  /** Calls `listener` whenever `pendingScan` changes. Returns the way to stop. */
  subscribe(listener: Listener): () => void {
    if (typeof listener !== 'function') {
      throw invalidInput('`listener` must be a function.');
    }
    const subscription = { listener };
    this.#subscriptions.add(subscription);
    return () => {
      this.#subscriptions.delete(subscription);
    };
  }

  /** Throws if `ur` is the wrong code. The scan then stays pending, for another try. */
  resolvePendingScan(ur: UrInput): void {
    if (!this.#pending) {
      throw invalidInput(
        'No scan is pending: it was answered or cancelled. Start the request again.',
      );
    }
    this.#pending.resolve(checkScan(this.#pending.scan, ur));
    this.#show(undefined);
  }

  /** Fails the pending scan, if there is one: as `user-rejected`, unless given an `error`. */
  rejectPendingScan(error?: unknown): void {
    if (error === undefined) {
      this.#pending?.resolve(
        bridgeFailure(
          'user-rejected',
          'The QR scan was cancelled. Start again if it is still wanted.',
        ),
      );
    } else {
      this.#pending?.reject(error);
    }
    this.#show(undefined);
  }

  async requestScan(scan: QrScanRequest): Promise<BridgeAnswer<SerializedUR>> {
    requestIdOf(scan);
    if (this.#pending) {
      return bridgeFailure(
        'device-busy',
        'Another QR scan is pending. Finish or cancel it, then try again.',
      );
    }
    return new Promise((resolve, reject) => {
      this.#show({ scan, resolve, reject });
    });
  }

  cancel(): void {
    this.#pending?.resolve(bridgeFailure('aborted'));
    this.#show(undefined);
  }

  #show(pending: Pending | undefined): void {
    if (pending === this.#pending) {
      return;
    }
    this.#pending = pending;
    for (const { listener } of [...this.#subscriptions]) {
      // If a listener answered at once, the others have already heard what came next.
      if (pending !== this.#pending) {
        return;
      }
      try {
        listener(pending?.scan);
      } catch {
        // One broken view must not keep the scan from the others.
      }
    }
  }
}
