import { isRecord } from '@keyward/keyring-api/internal';
import type { BridgeAnswer, BridgeFailure } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';
import { bytesToHex } from '@noble/hashes/utils.js';

import { kitFailure } from './kit-errors.js';
import type { Kit, KitApi, KitCommand, KitRun, KitState } from './kit.js';
import type { StatusContext } from './status-words.js';

const SIGN_TYPED_DATA = 0x0c;

export type CallOptions = {
  isAuthorization?: boolean;
  /** The two hashes, in bare hex, that may be signed in place of typed data. */
  allowedHashes?: string;
  onInteraction?: (interaction: string) => unknown;
};

/**
 * One action of the kit, with each of its commands watched. Left alone, the kit
 * goes on sending after `cancel`, waits a minute at a locked device, asks again
 * after some refusals, and signs hashes when typed data fails.
 */
export class KitCall<Output> {
  /** Never rejects. */
  readonly answer: Promise<BridgeAnswer<Output>>;

  readonly #options: CallOptions;

  readonly #context: StatusContext;

  #resolve: ((answer: BridgeAnswer<Output>) => void) | undefined;

  #run: KitRun<Output> | undefined;

  /** Of the last command, if it failed. */
  #failure: BridgeFailure | undefined;

  #interaction = 'none';

  #isSigningHashes = false;

  constructor(options: CallOptions) {
    this.#options = options;
    this.#context = { isAuthorization: options.isAuthorization };
    this.answer = new Promise((resolve) => {
      this.#resolve = resolve;
    });
  }

  /** Runs the action that `begin` starts on the kit it is given. */
  start<Dmk extends Kit>(dmk: Dmk, begin: (dmk: Dmk) => KitRun<Output>): void {
    if (!this.#resolve) {
      return;
    }
    const fail = (error: unknown): void => {
      this.#settle(kitFailure(error, this.#context));
    };
    try {
      this.#run = begin(this.#watch(dmk));
      this.#run.observable.subscribe({
        next: (state) => {
          this.#follow(state);
        },
        error: fail,
        complete: () => {
          this.#settle(bridgeFailure('aborted'));
        },
      });
    } catch (error) {
      fail(error);
    }
  }

  /** Answers with `failure`, and cancels the kit's action. */
  stop(failure: BridgeFailure): void {
    if (this.#resolve) {
      this.#settle(failure);
      this.#run?.cancel();
    }
  }

  #follow({
    status,
    output,
    error,
    intermediateValue,
  }: KitState<Output>): void {
    if (status === 'completed' && output !== undefined) {
      this.#settle(output);
    } else if (status === 'error') {
      // The kit drops some errors of the transport, and reports that it has none.
      const isUnknown = isRecord(error) && error._tag === 'UnknownDAError';
      this.#settle(
        (isUnknown && this.#failure) || kitFailure(error, this.#context),
      );
    } else if (intermediateValue && this.#resolve && !this.#isSigningHashes) {
      this.#announce(intermediateValue.requiredUserInteraction);
    }
  }

  #settle(answer: BridgeAnswer<Output>): void {
    this.#resolve?.(answer);
    this.#resolve = undefined;
    this.#announce('none');
  }

  #announce(interaction: string): void {
    if (interaction !== this.#interaction) {
      this.#interaction = interaction;
      // A broken prompt is no reason to fail the request.
      Promise.resolve(interaction)
        .then(this.#options.onInteraction)
        .catch(() => undefined);
    }
  }

  #watch<Dmk extends Kit>(dmk: Dmk): Dmk {
    const executeDeviceAction: Kit['executeDeviceAction'] = (args) =>
      dmk.executeDeviceAction({
        ...args,
        deviceAction: {
          input: args.deviceAction.input,
          _execute: (api) =>
            args.deviceAction._execute({
              ...api,
              sendCommand: async (command) => this.#send(api, command),
            }),
        },
      });
    return new Proxy(dmk, {
      get: (target, key): unknown =>
        key === 'executeDeviceAction'
          ? executeDeviceAction
          : Reflect.get(target, key),
    });
  }

  async #send(api: KitApi, command: KitCommand): Promise<unknown> {
    const { ins, p2, data } = command.getApdu();
    if (ins === SIGN_TYPED_DATA && p2 === 0) {
      this.#admitHashes(bytesToHex(data.slice(-64)));
    }
    if (!this.#resolve) {
      throw new Error('The request is over.');
    }
    const result = await api.sendCommand(command).catch((error: unknown) => {
      this.#failure = kitFailure(error, this.#context);
      throw error;
    });
    if (isRecord(result)) {
      this.#note(result);
    }
    return result;
  }

  #note({ data, error }: Record<string, unknown>): void {
    if (isRecord(data) && data.blindSigningEnabled === false) {
      this.#context.isBlindSigningOff = true;
    }
    const failure = error ? kitFailure(error, this.#context) : undefined;
    const code = failure?.error.code;
    this.#failure = failure;
    if (failure && (code === 'user-rejected' || code === 'device-locked')) {
      this.stop(failure);
    }
  }

  /** The kit's own hashes ignore the domain's type, so they may be of another message. */
  #admitHashes(hashes: string): void {
    if (hashes !== this.#options.allowedHashes) {
      this.stop(
        this.#failure ??
          bridgeFailure(
            'unsupported-method',
            "Ledger's kit cannot send this typed data to the device. Use another account.",
          ),
      );
    } else if (this.#resolve) {
      this.#isSigningHashes = true;
      this.#announce('sign-typed-data-hashes');
    }
  }
}
