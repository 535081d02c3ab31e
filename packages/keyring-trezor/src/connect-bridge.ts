import type { TypedData } from '@keyward/eth-signing/internal';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';
import type { BridgeAnswer } from '@keyward/keyring-hardware';
import { bridgeFailure } from '@keyward/keyring-hardware/internal';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import type {
  TrezorBridge,
  TrezorTarget,
  TrezorTransaction,
} from './bridge.js';
import { toFailure } from './connect-errors.js';

type CommonParams = {
  path: string;
  device: { instance: number; state?: { staticSessionId: string } };
  override?: boolean;
};

/** The part of Trezor Connect 9 that the bridge uses. */
export type TrezorConnect = {
  ethereumGetPublicKey(
    params: CommonParams & { showOnTrezor: boolean },
  ): Promise<unknown>;
  ethereumSignTransaction(
    params: CommonParams & { transaction: TrezorTransaction },
  ): Promise<unknown>;
  ethereumSignMessage(
    params: CommonParams & { message: string; hex: boolean },
  ): Promise<unknown>;
  ethereumSignTypedData(
    params: CommonParams & {
      data: TypedData;
      metamask_v4_compat: boolean;
      domain_separator_hash: string;
      message_hash?: string;
    },
  ): Promise<unknown>;
  cancel(): unknown;
};

type Fields = Record<string, unknown>;

const METHODS = [
  'ethereumGetPublicKey',
  'ethereumSignTransaction',
  'ethereumSignMessage',
  'ethereumSignTypedData',
  'cancel',
];

/** Connect's static session id: a testnet address, the device's id, and an instance. */
const SESSION = /^[^@:]+@[^@:]+:(\d{1,10})$/u;

const bridges = /* @__PURE__ */ new WeakMap<TrezorConnect, TrezorBridge>();

/**
 * The bridge to a Trezor Connect 9 object whose `init` the app has called. One
 * object always gives the same bridge, so all its keyrings share a queue.
 */
export function trezorConnectBridge(
  // Looser than `TrezorConnect`, whose params are not spelled as Trezor's types are.
  connect: Record<keyof TrezorConnect, (params: never) => unknown>,
): TrezorBridge {
  if (!isConnect(connect)) {
    throw invalidInput(
      `\`connect\` must be the Trezor Connect object, with ${METHODS.join(', ')}. In an ES module it may be under \`default\`.`,
    );
  }
  const bridge = bridges.get(connect) ?? createBridge(connect);
  bridges.set(connect, bridge);
  return bridge;
}

function isConnect(value: unknown): value is TrezorConnect {
  return (
    isRecord(value) &&
    METHODS.every((name) => typeof value[name] === 'function')
  );
}

function createBridge(connect: TrezorConnect): TrezorBridge {
  /** The latest call, until Connect answers it. */
  let pending: { isCancelled: boolean } | undefined;

  async function call<Result>(
    { path, session }: TrezorTarget,
    send: (common: CommonParams) => Promise<unknown>,
    read: (payload: Fields, device: unknown) => Result,
  ): Promise<BridgeAnswer<Result>> {
    // Connect would answer "call in progress" if the cancelled call still hangs.
    const override = pending?.isCancelled ? { override: true } : {};
    const own = { isCancelled: false };
    pending = own;
    try {
      const response = await send({
        path,
        device: deviceOf(session),
        ...override,
      });
      if (!isRecord(response) || !isRecord(response.payload)) {
        return bridgeFailure(
          'device-failed',
          'The answer has no `payload`, unlike those of Trezor Connect 9. Give the bridge that version.',
        );
      }
      return response.success === true
        ? read(response.payload, response.device)
        : toFailure(response.payload);
    } catch (error) {
      return toFailure(error);
    } finally {
      pending = pending === own ? undefined : pending;
    }
  }

  return {
    getPublicKey: async (target) =>
      call(
        target,
        async (common) =>
          connect.ethereumGetPublicKey({ ...common, showOnTrezor: false }),
        ({ publicKey, chainCode }, device) => ({
          publicKey: asText(publicKey),
          chainCode: asText(chainCode),
          ...sessionOf(device),
        }),
      ),
    signTransaction: async ({ transaction, ...target }) =>
      call(
        target,
        async (common) =>
          connect.ethereumSignTransaction({ ...common, transaction }),
        ({ r, s }) => ({ r: asText(r), s: asText(s) }),
      ),
    signMessage: async ({ message, ...target }) =>
      call(
        target,
        async (common) =>
          connect.ethereumSignMessage({ ...common, message, hex: true }),
        signatureOf,
      ),
    signTypedData: async ({ data, domainHash, messageHash, ...target }) =>
      call(
        target,
        async (common) =>
          connect.ethereumSignTypedData({
            ...common,
            data,
            metamask_v4_compat: true,
            domain_separator_hash: domainHash,
            ...(messageHash === undefined ? {} : { message_hash: messageHash }),
          }),
        signatureOf,
      ),
    cancel: async (): Promise<void> => {
      if (pending) {
        pending.isCancelled = true;
        await connect.cancel();
      }
    },
  };
}

/**
 * Connect remembers one passphrase for each instance, so each wallet gets its
 * own. It is random because Connect may outlive this bridge.
 */
function deviceOf(session = ''): CommonParams['device'] {
  const instance = SESSION.exec(session)?.[1];
  return instance === undefined
    ? { instance: 1 + Number.parseInt(bytesToHex(randomBytes(3)), 16) }
    : { instance: Number(instance), state: { staticSessionId: session } };
}

/** Leaves out `sessionId`, which opens the wallet without its passphrase. */
function sessionOf(device: unknown): { session?: string } {
  const state = isRecord(device) ? device.state : undefined;
  const session = asText(isRecord(state) ? state.staticSessionId : state);
  return SESSION.test(session) ? { session } : {};
}

function signatureOf({ signature }: Fields): { signature: string } {
  return { signature: asText(signature) };
}

/** Keeps an answer plain JSON. The keyring judges what is in it. */
function asText(value: unknown): string {
  return typeof value === 'string' ? value : '';
}
