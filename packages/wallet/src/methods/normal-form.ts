import { ConfirmationType } from '@keyward/confirmations';
import { RequestKind, toRpcForm } from '@keyward/eth-signing/internal';
import type { ParsedRequest } from '@keyward/eth-signing/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex } from '@noble/hashes/utils.js';

/** A request as plain JSON that holds what is signed and nothing else. */
export type NormalForm = { type: ConfirmationType; params: Json[] };

export function normalForm(parsed: ParsedRequest): NormalForm {
  const { address } = parsed;
  switch (parsed.kind) {
    case RequestKind.Transaction:
      return {
        type: ConfirmationType.Transaction,
        params: [
          toRpcForm({
            from: address,
            ...parsed.transaction,
            ...parsed.sidecar,
          }),
        ],
      };
    case RequestKind.Message:
      return {
        type: ConfirmationType.Message,
        params: [`0x${bytesToHex(parsed.message)}`, address],
      };
    case RequestKind.Hash:
      return {
        type: ConfirmationType.Hash,
        params: [address, `0x${bytesToHex(parsed.digest)}`],
      };
    case RequestKind.TypedData:
      return {
        type: ConfirmationType.TypedData,
        params: [address, parsed.typedData],
      };
    case RequestKind.TypedDataV1:
      return {
        type: ConfirmationType.TypedData,
        params: [parsed.fields, address],
      };
    case RequestKind.Authorization:
      return {
        type: ConfirmationType.Delegation,
        params: [toRpcForm(parsed.authorization)],
      };
    case RequestKind.EncryptionPublicKey:
      return { type: ConfirmationType.EncryptionKey, params: [address] };
    case RequestKind.Decryption:
      return {
        type: ConfirmationType.Decryption,
        params: [parsed.encrypted, address],
      };
  }
}
