import { Common, Hardfork, Mainnet } from '@ethereumjs/common';
import { RLP } from '@ethereumjs/rlp';
import type { NestedUint8Array } from '@ethereumjs/rlp';
import {
  AccessList2930Tx,
  Blob4844Tx,
  EOACode7702Tx,
  FeeMarket1559Tx,
  LegacyTx,
  paramsTx,
} from '@ethereumjs/tx';
import type { TypedTransaction } from '@ethereumjs/tx';
import { bigIntToUnpaddedBytes } from '@ethereumjs/util';
import { concatBytes } from '@noble/hashes/utils.js';

import { fromHex } from './bytes.js';
import type { Signature } from './curve.js';
import type { Transaction, TransactionRequest } from './parsed-request.js';

/**
 * Chain parameters that allow all five types and cap nothing, since caps differ
 * by chain and are for its nodes to hold. Prague predates EIP-7825's gas cap.
 * Each transaction would copy and rebuild them, which outweighs signing it.
 */
class AnyChain extends Common {
  id = 1n;

  constructor() {
    super({ chain: Mainnet, hardfork: Hardfork.Prague, params: paramsTx });
  }

  override chainId(): bigint {
    return this.id;
  }

  override param(name: string): bigint {
    return name === 'maxBlobGasPerBlock' ? 2n ** 64n : super.param(name);
  }

  override copy(): this {
    return this;
  }

  override updateParams(): void {
    // The constructor was given them.
  }
}

let anyChain: AnyChain | undefined;

export function encodeUnsigned(
  transaction: Transaction,
): Pick<TransactionRequest, 'items' | 'unsigned'> {
  const { type, chainId } = transaction;
  // The last three are the places of the signature.
  const items = build(transaction)
    .raw()
    .slice(0, -3)
    .filter((item) => item !== undefined);
  const replayGuard = type === 0 ? [chainId, 0n, 0n] : [];
  const unsigned = envelope(type, [
    ...items,
    ...replayGuard.map(bigIntToUnpaddedBytes),
  ]);
  return { items, unsigned };
}

/** Not by the library, which builds the transaction again and holds a legacy `v` in a float. */
export function encodeSigned(
  { transaction: { type, chainId }, items, sidecar }: TransactionRequest,
  { r, s, yParity }: Signature,
): Uint8Array {
  const v = BigInt(yParity) + (type === 0 ? chainId * 2n + 35n : 0n);
  const signed = [...items, ...[v, r, s].map(bigIntToUnpaddedBytes)];
  if (!sidecar) {
    return envelope(type, signed);
  }
  const { blobs, commitments, proofs } = sidecar;
  // EIP-7594's cell proofs follow a wrapper version. EIP-4844's form has none.
  const version = proofs.length > blobs.length ? [Uint8Array.of(1)] : [];
  const lists = [blobs, commitments, proofs].map((list) => list.map(fromHex));
  return envelope(type, [signed, ...version, ...lists]);
}

function envelope(type: number, items: NestedUint8Array): Uint8Array {
  const payload = RLP.encode(items);
  return type === 0 ? payload : concatBytes(Uint8Array.of(type), payload);
}

function build(transaction: Transaction): TypedTransaction {
  anyChain ??= new AnyChain();
  anyChain.id = transaction.chainId;
  const options = { common: anyChain, allowUnlimitedInitCodeSize: true };
  const shared = { gasLimit: transaction.gas, data: fromHex(transaction.data) };
  switch (transaction.type) {
    case 0:
      return new LegacyTx({ ...transaction, ...shared }, options);
    case 1:
      return new AccessList2930Tx({ ...transaction, ...shared }, options);
    case 2:
      return new FeeMarket1559Tx({ ...transaction, ...shared }, options);
    case 3:
      return new Blob4844Tx({ ...transaction, ...shared }, options);
    default:
      return new EOACode7702Tx(
        {
          ...transaction,
          ...shared,
          authorizationList: transaction.authorizationList.map((item) => [
            bigIntToUnpaddedBytes(item.chainId),
            fromHex(item.address),
            bigIntToUnpaddedBytes(item.nonce),
            bigIntToUnpaddedBytes(BigInt(item.yParity)),
            bigIntToUnpaddedBytes(item.r),
            bigIntToUnpaddedBytes(item.s),
          ]),
        },
        options,
      );
  }
}
