import { SimulatedWallet } from './simulated-wallet.js';
import type { SimulatedWalletOptions } from './simulated-wallet.js';

export type DeviceRequest = {
  /** What the device was asked, in the words of its make. */
  method: string;
  path?: string;
  /** Whether the user has to approve it on the device. */
  needsApproval: boolean;
};

/** What a test can do to any simulated device. */
export type DeviceControls = {
  /** Every request that was sent to the device, oldest first. */
  readonly requests: readonly DeviceRequest[];
  /** The user rejects the next request that needs approval. */
  reject(): void;
  /** The next request gets no answer until `release`, even if cancelled. Resolves when it arrives. */
  stall(): Promise<void>;
  /** Lets the stalled requests go on, and withdraws a `stall` that none has met. */
  release(): void;
  lock(): void;
  unlock(): void;
  /** Also fails the stalled requests. */
  unplug(): void;
  plugIn(): void;
  /** From now on the device holds another wallet. */
  swapWallet(wallet: SimulatedWalletOptions): void;
};

export enum Outcome {
  Approved = 'approved',
  Rejected = 'rejected',
  Locked = 'locked',
  Unplugged = 'unplugged',
}

/** What all simulators share. A make turns each `Outcome` into its own kind of answer. */
export class SimulatedDevice {
  /** Spread these into what the simulator returns. */
  readonly controls: DeviceControls;

  readonly #requests: DeviceRequest[] = [];

  /** One for each `stall` that waits for a request. */
  readonly #stalls: (() => void)[] = [];

  readonly #stalled: ((wasUnplugged: boolean) => void)[] = [];

  #wallet: SimulatedWallet;

  #rejections = 0;

  #isLocked = false;

  #isPluggedIn = true;

  constructor(wallet: SimulatedWalletOptions) {
    this.#wallet = new SimulatedWallet(wallet);
    this.controls = {
      requests: this.#requests,
      reject: () => {
        this.#rejections += 1;
      },
      stall: async () =>
        new Promise((resolve) => {
          this.#stalls.push(resolve);
        }),
      release: () => {
        this.#stalls.splice(0).forEach((resolve) => resolve());
        this.#resume();
      },
      lock: () => {
        this.#isLocked = true;
      },
      unlock: () => {
        this.#isLocked = false;
      },
      unplug: () => {
        this.#isPluggedIn = false;
        this.#resume();
      },
      plugIn: () => {
        this.#isPluggedIn = true;
      },
      swapWallet: (other) => {
        this.#wallet = new SimulatedWallet(other);
      },
    };
  }

  /** Read it after `receive`, since a test may swap it during a stall. */
  get wallet(): SimulatedWallet {
    return this.#wallet;
  }

  get isLocked(): boolean {
    return this.#isLocked;
  }

  get isPluggedIn(): boolean {
    return this.#isPluggedIn;
  }

  /** Logs a whole request, waits out a stall, and says how the device answers. */
  async receive(request: DeviceRequest): Promise<Outcome> {
    this.#requests.push(request);
    const arrived = this.#stalls.shift();
    arrived?.();
    const wasUnplugged =
      arrived &&
      this.#isPluggedIn &&
      (await new Promise<boolean>((resolve) => {
        this.#stalled.push(resolve);
      }));
    if (wasUnplugged || !this.#isPluggedIn) {
      return Outcome.Unplugged;
    }
    if (this.#isLocked) {
      return Outcome.Locked;
    }
    if (request.needsApproval && this.#rejections > 0) {
      this.#rejections -= 1;
      return Outcome.Rejected;
    }
    return Outcome.Approved;
  }

  #resume(): void {
    this.#stalled.splice(0).forEach((resolve) => resolve(!this.#isPluggedIn));
  }
}
