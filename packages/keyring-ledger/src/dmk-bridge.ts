import {
  hasMethods,
  invalidInput,
  readOptions,
} from '@keyward/keyring-api/internal';
import type { BridgeAnswer } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';
import { hexToBytes } from '@noble/hashes/utils.js';

import type { LedgerBridge, LedgerSignature } from './bridge.js';
import { KitCall } from './kit-call.js';
import type { CallOptions } from './kit-call.js';
import { kitFailure } from './kit-errors.js';
import type { Kit, KitRun, KitSigner, KitSignerBuilder } from './kit.js';
import { unreachable } from './status-words.js';

export type LedgerDmkBridgeOptions<Dmk extends Kit = Kit> = {
  /** The app's `DeviceManagementKit`. */
  dmk: Dmk;
  /** The class from `@ledgerhq/device-signer-kit-ethereum`. */
  SignerEthBuilder: KitSignerBuilder<Dmk>;
  /** Asked before each call. No session, or a rejection, is `device-unavailable`. */
  getSessionId: () => string | undefined | Promise<string | undefined>;
  /** A `ContextModule`, for clear signing. Without one, nothing is sent to Ledger's servers. */
  contextModule?: object;
  /** Lets typed data that the device fails to read be signed as two hashes. */
  allowTypedDataHashes?: boolean;
  /** Told what the device waits for, such as `confirm-open-app`, and `none` after. */
  onInteraction?: (interaction: string) => unknown;
};

type Begin<Output> = (signer: KitSigner, path: string) => KitRun<Output>;

/** A bridge through Ledger's Device Management Kit, which the app installs and connects. */
export function ledgerDmkBridge<Dmk extends Kit>(
  options: LedgerDmkBridgeOptions<Dmk>,
): Required<LedgerBridge> {
  assertOptions(options);
  const { dmk, SignerEthBuilder, getSessionId, onInteraction } = options;
  const { allowTypedDataHashes, contextModule = offlineContext() } = options;
  const calls = new Set<Pick<KitCall<unknown>, 'stop'>>();

  async function run<Output>(
    path: string,
    begin: Begin<Output>,
    callOptions?: CallOptions,
  ): Promise<BridgeAnswer<Output>> {
    const call = new KitCall<Output>({ ...callOptions, onInteraction });
    const start = async (): Promise<void> => {
      const sessionId = await getSessionId();
      if (!sessionId) {
        call.stop(unreachable());
        return;
      }
      call.start(dmk, (watched) =>
        begin(
          new SignerEthBuilder({ dmk: watched, sessionId })
            .withContextModule(contextModule)
            .build(),
          path.replace(/^m\//u, ''),
        ),
      );
    };
    calls.add(call);
    start().catch((error: unknown) => {
      const failure = kitFailure(error, {});
      call.stop(
        failure.error.code === 'device-failed' ? unreachable() : failure,
      );
    });
    return call.answer.finally(() => calls.delete(call));
  }

  /** Drops the kit's `v`, which is wrong for some large chain ids. */
  async function sign(
    path: string,
    begin: Begin<LedgerSignature>,
    callOptions?: CallOptions,
  ): Promise<BridgeAnswer<LedgerSignature>> {
    const answer = await run(path, begin, callOptions);
    return 'error' in answer ? answer : { r: answer.r, s: answer.s };
  }

  return {
    getPublicKey: async ({ path, display }) => {
      const answer = await run(path, (signer, at) =>
        signer.getAddress(at, {
          checkOnDevice: display,
          returnChainCode: true,
        }),
      );
      return 'error' in answer
        ? answer
        : { publicKey: answer.publicKey, chainCode: answer.chainCode ?? '' };
    },
    signTransaction: async ({ path, transaction }) =>
      sign(path, (signer, at) =>
        signer.signTransaction(at, hexToBytes(transaction.slice(2))),
      ),
    // Always bytes: the kit miscounts text that is not ASCII.
    signMessage: async ({ path, message }) =>
      sign(path, (signer, at) =>
        signer.signMessage(at, hexToBytes(message.slice(2))),
      ),
    signTypedData: async ({ path, typedData, domainHash, messageHash }) =>
      sign(path, (signer, at) => signer.signTypedData(at, typedData), {
        allowedHashes: allowTypedDataHashes
          ? domainHash.slice(2) + messageHash.slice(2)
          : undefined,
      }),
    signAuthorization: async ({ path, chainId, address, nonce }) =>
      sign(
        path,
        (signer, at) =>
          signer.signDelegationAuthorization(at, chainId, address, nonce),
        { isAuthorization: true },
      ),
    cancel: () => {
      for (const call of calls) {
        call.stop(bridgeFailure('aborted'));
      }
    },
  };
}

/** The signer's default module sends each request's details to Ledger, even with its loaders removed. */
function offlineContext(): object {
  const none = async (): Promise<object> => ({
    type: 'error',
    error: new Error('Clear signing is off.'),
  });
  return {
    getContexts: async () => [],
    getFieldContext: none,
    getTypedDataFilters: none,
    report: async () => undefined,
  };
}

function assertOptions(options: unknown): void {
  const given = readOptions(
    options,
    [
      'dmk',
      'SignerEthBuilder',
      'getSessionId',
      'contextModule',
      'allowTypedDataHashes',
      'onInteraction',
    ],
    '`ledgerDmkBridge`',
  );
  const { contextModule, allowTypedDataHashes, onInteraction } = given;
  if (!hasMethods(given.dmk, 'executeDeviceAction')) {
    throw invalidInput(
      '`dmk` must be what `DeviceManagementKitBuilder` builds.',
    );
  }
  if (
    typeof given.SignerEthBuilder !== 'function' ||
    !hasMethods(given.SignerEthBuilder.prototype, 'withContextModule')
  ) {
    throw invalidInput(
      '`SignerEthBuilder` must be the class itself, from @ledgerhq/device-signer-kit-ethereum.',
    );
  }
  if (typeof given.getSessionId !== 'function') {
    throw invalidInput(
      '`getSessionId` must be a function that gives what `dmk.connect` resolved to.',
    );
  }
  // The signer takes null to mean its default module, which goes online.
  if (
    contextModule !== undefined &&
    !hasMethods(contextModule, 'getContexts')
  ) {
    throw invalidInput(
      '`contextModule` must be what `ContextModuleBuilder` builds. Leave it out to stay offline.',
    );
  }
  if (!['undefined', 'boolean'].includes(typeof allowTypedDataHashes)) {
    throw invalidInput('`allowTypedDataHashes` must be true or false.');
  }
  if (!['undefined', 'function'].includes(typeof onInteraction)) {
    throw invalidInput('`onInteraction` must be a function.');
  }
}
