import { RequestKind, toHex } from '@keyward/eth-signing/internal';
import type {
  OutsideSignature,
  SigningRequest,
  Transaction,
} from '@keyward/eth-signing/internal';
import { unsupportedMethod } from '@keyward/keyring-api/internal';
import {
  assertComplete,
  badAnswer,
  cannotSign,
  exactNumber,
  readRAndS,
} from '@keyward/keyring-hardware/internal';

import type {
  TrezorBridge,
  TrezorTarget,
  TrezorTransaction,
} from './bridge.js';

const TREZOR = 'Trezor';

type BridgeCall = (bridge: TrezorBridge, target: TrezorTarget) => unknown;

/** The bridge call that signs a request. Throws for what a Trezor cannot sign. */
export function toBridgeCall(request: SigningRequest): BridgeCall {
  switch (request.kind) {
    case RequestKind.Transaction: {
      const transaction = toTransaction(request.transaction);
      return async (bridge, target) =>
        bridge.signTransaction({ ...target, transaction });
    }
    case RequestKind.Message:
      return async (bridge, target) =>
        bridge.signMessage({ ...target, message: toHex(request.message) });
    case RequestKind.TypedData: {
      const { typedData: data, domainHash, messageHash } = request;
      assertComplete(TREZOR, data);
      return async (bridge, target) =>
        bridge.signTypedData({
          ...target,
          data,
          domainHash: toHex(domainHash),
          ...(messageHash && { messageHash: toHex(messageHash) }),
        });
    }
    default:
      throw unsupportedMethod(undefined);
  }
}

/** `v` is left out: the parity comes from recovering the account. */
export function readSignature(
  { kind }: SigningRequest,
  answer: Record<string, unknown>,
): OutsideSignature {
  if (kind === RequestKind.Transaction) {
    return readRAndS(answer);
  }
  const { signature } = answer;
  if (
    typeof signature !== 'string' ||
    !/^(0x)?[0-9a-f]{130}$/iu.test(signature)
  ) {
    throw badAnswer('signature');
  }
  return { r: signature.slice(-130, -66), s: signature.slice(-66, -2) };
}

function toTransaction(transaction: Transaction): TrezorTransaction {
  // Connect would drop the fields it does not know, and sign another transaction.
  if (transaction.type !== 0 && transaction.type !== 2) {
    throw cannotSign(
      TREZOR,
      `a transaction of type ${transaction.type}`,
      'Send a legacy or EIP-1559 one (type 0 or 2), or use another account.',
    );
  }
  const shared = {
    chainId: exactNumber(TREZOR, transaction.chainId, 'chainId'),
    nonce: toQuantity(transaction.nonce),
    gasLimit: toQuantity(transaction.gas),
    to: transaction.to ?? null,
    value: toQuantity(transaction.value),
    data: transaction.data,
  };
  return transaction.type === 0
    ? { ...shared, gasPrice: toQuantity(transaction.gasPrice) }
    : {
        ...shared,
        maxFeePerGas: toQuantity(transaction.maxFeePerGas),
        maxPriorityFeePerGas: toQuantity(transaction.maxPriorityFeePerGas),
        accessList: transaction.accessList,
      };
}

function toQuantity(value: bigint): string {
  return `0x${value.toString(16)}`;
}
