import type { BridgeAnswer } from '@keyward/keyring-hardware';
import type { LedgerBridge } from '@keyward/keyring-ledger';
import { statusFailure, unreachable } from '@keyward/keyring-ledger/internal';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

import { LedgerApdus } from './ledger-apdu.js';
import { LedgerApp, Unplugged } from './ledger-app.js';
import type { AppSignature, LedgerSettings } from './ledger-app.js';
import { StatusError, statusOf } from './ledger-wire.js';
import { SimulatedDevice } from './simulated-device.js';
import type { DeviceControls } from './simulated-device.js';
import type { SimulatedWalletOptions } from './simulated-wallet.js';

export type SimulatedLedger = DeviceControls & {
  /** For `ledgerKeyring`. It needs none of Ledger's kits. */
  bridge: LedgerBridge;
  /** Answers an APDU with data and a status word, for a transport. Rejects while unplugged. */
  exchange(apdu: Uint8Array): Promise<Uint8Array>;
  configure(settings: Partial<LedgerSettings>): void;
  /** The next request that needs approval is answered with this status word. */
  failWith(status: number): void;
};

/** A Ledger with its Ethereum app open, which really derives and signs. */
export function simulatedLedger(
  wallet: SimulatedWalletOptions,
): SimulatedLedger {
  const device = new SimulatedDevice(wallet);
  const app = new LedgerApp(device);
  const apdus = new LedgerApdus(device, app);
  return {
    ...device.controls,
    bridge: bridgeTo(app),
    exchange: async (apdu) => apdus.exchange(apdu),
    configure: (settings) => {
      app.configure(settings);
    },
    failWith: (status) => {
      app.failWith(status);
    },
  };
}

function bridgeTo(app: LedgerApp): LedgerBridge {
  async function answer<Result>(
    ask: () => Promise<Result>,
    isAuthorization = false,
  ): Promise<BridgeAnswer<Result>> {
    try {
      return await ask();
    } catch (error) {
      const isBlindSigningOff =
        error instanceof StatusError && !app.settings.blindSigning;
      return error instanceof Unplugged
        ? unreachable()
        : statusFailure(statusOf(error), {
            isBlindSigningOff,
            isAuthorization,
          });
    }
  }

  async function sign(
    ask: () => Promise<AppSignature>,
    isAuthorization = false,
  ): Promise<BridgeAnswer<{ r: string; s: string }>> {
    return answer(async () => {
      const { r, s } = await ask();
      return { r: `0x${r}`, s: `0x${s}` };
    }, isAuthorization);
  }

  return {
    getPublicKey: async ({ path, display }) =>
      answer(async () => {
        const node = await app.getPublicKey(path, display);
        return {
          publicKey: bytesToHex(node.uncompressedKey),
          chainCode: bytesToHex(node.chainCode),
        };
      }),
    signTransaction: async ({ path, transaction }) =>
      sign(async () =>
        app.signTransaction(path, hexToBytes(transaction.slice(2))),
      ),
    signMessage: async ({ path, message }) =>
      sign(async () => app.signMessage(path, hexToBytes(message.slice(2)))),
    signTypedData: async ({ path, typedData }) =>
      sign(async () => app.signTypedData(path, typedData)),
    signAuthorization: async ({ path, chainId, address, nonce }) =>
      sign(
        async () =>
          app.signAuthorization(path, {
            chainId: BigInt(chainId),
            address,
            nonce: BigInt(nonce),
          }),
        true,
      ),
  };
}
