import { RLP } from '@ethereumjs/rlp';
import type { Signature } from '@keyward/eth-signing/internal';
import { pathSteps } from '@keyward/keyring-hardware/internal';
import type { TrezorConnect } from '@keyward/keyring-trezor';
import {
  SignTypedDataVersion,
  TypedDataUtils,
} from '@metamask/eth-sig-util/sign-typed-data';
import type { MessageTypes } from '@metamask/eth-sig-util/sign-typed-data';
import type { Json } from '@metamask/utils';
import { keccak_256 } from '@noble/hashes/sha3.js';
import {
  bytesToHex,
  concatBytes,
  hexToBytes,
  utf8ToBytes,
} from '@noble/hashes/utils.js';

import type { SimulatedWallet } from './simulated-wallet.js';

// Digests are worked out here from Connect's params, not by eth-signing, so
// that a keyring which sends the wrong fields gets the wrong signature.

type Params<Method extends keyof TrezorConnect> = Parameters<
  TrezorConnect[Method]
>[0];

export function getPublicKey(wallet: SimulatedWallet, path: string): Json {
  const node = wallet.nodeAt(path);
  const steps = pathSteps(path) ?? [];
  return {
    path: steps,
    serializedPath: path,
    childNum: steps.at(-1) ?? 0,
    depth: steps.length,
    fingerprint: node.parentFingerprint,
    xpub: node.xpub,
    publicKey: bytesToHex(node.publicKey),
    chainCode: bytesToHex(node.chainCode),
  };
}

/** As in Connect, whatever lacks EIP-1559's fees is signed as legacy. */
export function signTransaction(
  wallet: SimulatedWallet,
  { path, transaction: tx }: Params<'ethereumSignTransaction'>,
): Json {
  const chainId = BigInt(tx.chainId);
  const nonce = BigInt(tx.nonce);
  const body = [
    BigInt(tx.gasLimit),
    fromHex(tx.to ?? ''),
    BigInt(tx.value),
    fromHex(tx.data),
  ];
  const isLegacy = !('maxFeePerGas' in tx);
  const unsigned = isLegacy
    ? RLP.encode([nonce, BigInt(tx.gasPrice), ...body, chainId, 0, 0])
    : concatBytes(
        Uint8Array.of(2),
        RLP.encode([
          chainId,
          nonce,
          BigInt(tx.maxPriorityFeePerGas),
          BigInt(tx.maxFeePerGas),
          ...body,
          tx.accessList.map(({ address, storageKeys }) => [
            fromHex(address),
            storageKeys.map(fromHex),
          ]),
        ]),
      );
  const { r, s, yParity } = wallet.sign(path, keccak_256(unsigned));
  const v = BigInt(yParity) + (isLegacy ? chainId * 2n + 35n : 0n);
  return { v: `0x${v.toString(16)}`, r: `0x${word(r)}`, s: `0x${word(s)}` };
}

export function signMessage(
  wallet: SimulatedWallet,
  { path, message, hex }: Params<'ethereumSignMessage'>,
): Json {
  const bytes = hex ? fromHex(message) : utf8ToBytes(message);
  const prefix = utf8ToBytes(`\x19Ethereum Signed Message:\n${bytes.length}`);
  const signature = wallet.sign(path, keccak_256(concatBytes(prefix, bytes)));
  return { address: wallet.nodeAt(path).address, signature: pack(signature) };
}

export function signTypedData(
  wallet: SimulatedWallet,
  params: Params<'ethereumSignTypedData'>,
  isModelOne: boolean,
): Json {
  const { path, data, message_hash: messageHash = '' } = params;
  if ((data.primaryType === 'EIP712Domain') !== (messageHash === '')) {
    throw new Error('message_hash is for every primary type but EIP712Domain');
  }
  const digest = isModelOne
    ? keccak_256(
        concatBytes(
          ...['1901', params.domain_separator_hash, messageHash].map(fromHex),
        ),
      )
    : TypedDataUtils.eip712Hash<MessageTypes>(
        { ...data, types: { EIP712Domain: [], ...data.types } },
        params.metamask_v4_compat
          ? SignTypedDataVersion.V4
          : SignTypedDataVersion.V3,
      );
  return {
    address: wallet.nodeAt(path).address,
    signature: `0x${pack(wallet.sign(path, Uint8Array.from(digest)))}`,
  };
}

function fromHex(hex: string): Uint8Array {
  return hexToBytes(hex.replace(/^0x/u, ''));
}

function word(value: bigint): string {
  return value.toString(16).padStart(64, '0');
}

function pack({ r, s, yParity }: Signature): string {
  return `${word(r)}${word(s)}${(27 + yParity).toString(16)}`;
}
