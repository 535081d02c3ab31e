import type { KeyringError } from '@keyward/keyring-api';
import { invalidInput, isBytes } from '@keyward/keyring-api/internal';
import { bytesToHex } from '@noble/hashes/utils.js';

import { NO_FINGERPRINT } from './pairing.js';
import { CryptoAccount, CryptoHDKey, CryptoMultiAccounts } from './registry.js';
import { decodeCbor } from './ur.js';
import type { Ur } from './ur.js';

/** A public `crypto-hdkey` as plain data. Its paths are as scanned, and unchecked. */
export type ScannedKey = {
  publicKey: Uint8Array | undefined;
  chainCode: Uint8Array | undefined;
  /** SLIP-44, if the key states it apart from its path. */
  coinType: number | undefined;
  origin: string;
  children: string | undefined;
  xfp: string;
  parentFingerprint: number;
  name: string | undefined;
  note: string | undefined;
};

type LibraryKey = InstanceType<typeof CryptoHDKey>;

const MAX_LABEL_LENGTH = 100;

/** Every key in a pairing code, of any coin. One secret among them refuses them all. */
export function readKeys({ type, cbor }: Ur): ScannedKey[] {
  switch (type) {
    case 'crypto-hdkey':
      return decodeCbor(cbor, (buffer) => [
        readKey(CryptoHDKey.fromCBOR(buffer)),
      ]);
    case 'crypto-account':
      return decodeCbor(cbor, readAccount);
    case 'crypto-multi-accounts':
      return decodeCbor(cbor, readMultiAccounts);
    default:
      throw invalidInput(
        `This QR code is of the type \`${type}\`, and pairing needs crypto-hdkey, crypto-account or crypto-multi-accounts. On the device, choose to connect an Ethereum software wallet, and scan that code.`,
      );
  }
}

function readAccount(buffer: Buffer): ScannedKey[] {
  const account = CryptoAccount.fromCBOR(buffer);
  const master = fingerprint(account.getMasterFingerprint());
  return account.getOutputDescriptors().flatMap((output) => {
    if (output.getECKey()?.isPrivateKey()) {
      throw secretKey();
    }
    const held = output.getHDKey();
    const key = held && readKey(held);
    // MetaMask sends the account's fingerprint, so devices know that one.
    return key ? [{ ...key, xfp: master ?? key.xfp }] : [];
  });
}

function readMultiAccounts(buffer: Buffer): ScannedKey[] {
  const accounts = CryptoMultiAccounts.fromCBOR(buffer);
  const master = fingerprint(accounts.getMasterFingerprint());
  return accounts
    .getKeys()
    .map((key) => readKey(key, master, label(accounts.getDevice())));
}

/** The library checks no field's type, whatever its declarations say. */
function readKey(key: LibraryKey, xfp?: string, name?: string): ScannedKey {
  const publicKey = bytes(key.getKey());
  // BIP-32 marks a private key with a zero where a public key has its parity.
  const isPrivate = publicKey?.length === 33 && publicKey[0] === 0;
  if (key.isMaster() || key.isPrivateKey() || isPrivate) {
    throw secretKey();
  }
  const origin = key.getOrigin();
  return {
    publicKey,
    chainCode: bytes(key.getChainCode()),
    coinType: key.getUseInfo()?.getType(),
    origin: origin?.getPath() ?? '',
    children: key.getChildren()?.getPath(),
    xfp: fingerprint(origin?.getSourceFingerprint()) ?? xfp ?? NO_FINGERPRINT,
    parentFingerprint: key.getParentFingerprint()?.readUInt32BE(0) ?? 0,
    name: label(key.getName()) ?? name,
    note: label(key.getNote()),
  };
}

function bytes(value: unknown): Uint8Array | undefined {
  return isBytes(value) && value.length > 0
    ? Uint8Array.from(value)
    : undefined;
}

function fingerprint(value: unknown): string | undefined {
  const given = bytes(value);
  return given?.some((byte) => byte !== 0) ? bytesToHex(given) : undefined;
}

function label(value: unknown): string | undefined {
  return typeof value === 'string'
    ? value.slice(0, MAX_LABEL_LENGTH)
    : undefined;
}

function secretKey(): KeyringError {
  return invalidInput(
    'This QR code holds a private or master key, which must never leave the device. Nothing was kept. Scan the code for connecting a software wallet instead.',
  );
}
