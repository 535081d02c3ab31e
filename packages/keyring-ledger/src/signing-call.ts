import { RequestKind, toHex } from '@keyward/eth-signing/internal';
import type { SigningRequest } from '@keyward/eth-signing/internal';
import { unsupportedMethod } from '@keyward/keyring-api/internal';
import { cannotSign, exactNumber } from '@keyward/keyring-hardware/internal';

import type { LedgerBridge } from './bridge.js';
import { assertStreamable, LEDGER } from './streamable.js';

type SigningCall = (bridge: LedgerBridge, path: string) => Promise<unknown>;

/** The bridge call that has a request signed. Throws for what a Ledger cannot sign. */
export function signingCall(request: SigningRequest): SigningCall {
  switch (request.kind) {
    case RequestKind.Transaction: {
      const { type, chainId, nonce } = request.transaction;
      if (type === 3) {
        throw cannotSign(LEDGER, 'blob transactions (type 3)');
      }
      exactNumber(LEDGER, chainId, 'chainId');
      exactNumber(LEDGER, nonce, 'nonce');
      return async (bridge, path) =>
        bridge.signTransaction({ path, transaction: toHex(request.unsigned) });
    }
    case RequestKind.Message:
      return async (bridge, path) =>
        bridge.signMessage({ path, message: toHex(request.message) });
    case RequestKind.TypedData: {
      const { typedData, domainHash, messageHash } = request;
      if (!messageHash) {
        throw cannotSign(
          LEDGER,
          'typed data whose `primaryType` is `EIP712Domain`',
        );
      }
      assertStreamable(typedData);
      return async (bridge, path) =>
        bridge.signTypedData({
          path,
          typedData,
          domainHash: toHex(domainHash),
          messageHash: toHex(messageHash),
        });
    }
    case RequestKind.Authorization: {
      const { address } = request.authorization;
      const chainId = exactNumber(
        LEDGER,
        request.authorization.chainId,
        'chainId',
      );
      const nonce = exactNumber(LEDGER, request.authorization.nonce, 'nonce');
      return async (bridge, path) =>
        bridge.signAuthorization({ path, chainId, address, nonce });
    }
    default:
      throw unsupportedMethod(undefined);
  }
}
