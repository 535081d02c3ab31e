import { createBase58check } from '@scure/base';
import { sha256 } from '@noble/hashes/sha2.js';
import { HDKey } from '@scure/bip32';
import { HDNodeWallet } from 'ethers';

import { masterNodeOf, nodeOfXpub } from './bip32-node.js';

const SEED = Uint8Array.from({ length: 64 }, (_, index) => index);
const PATH = "m/44'/60'/0'";
const master = HDNodeWallet.fromSeed(SEED);
const account = master.derivePath(PATH);
const xpub = account.neuter().extendedKey;

describe('Bip32Node', () => {
  it('derives the private keys that ethers does, and leaves the parent whole', () => {
    const node = masterNodeOf(SEED);
    expect(node.derive(PATH).privateExtendedKey).toBe(account.extendedKey);
    expect(node.derive(PATH)).toBeInstanceOf(HDKey);
    expect(node.privateExtendedKey).toBe(master.extendedKey);
  });

  it('derives the public keys that ethers does from an xpub', () => {
    expect(nodeOfXpub(xpub).derive('m/0/7').publicExtendedKey).toBe(
      account.derivePath('0/7').neuter().extendedKey,
    );
  });

  it('leaves the parent whole when a child cannot be derived', () => {
    const node = nodeOfXpub(xpub);
    expect(() => node.derive("m/0'")).toThrow('hardened');
    expect(node.publicExtendedKey).toBe(xpub);
  });

  const base58 = createBase58check(sha256);
  const bytes = base58.decode(xpub);
  it.each([
    ['a private key', account.extendedKey],
    ['a wrong checksum', `${xpub.slice(0, -4)}1111`],
    ['another version', base58.encode(Uint8Array.of(5, ...bytes.slice(1)))],
    ['a byte too few', base58.encode(bytes.slice(0, -1))],
    ['a byte too many', base58.encode(Uint8Array.of(...bytes, 0))],
    ['empty text', ''],
  ])('refuses %s as an xpub', (_name, text) => {
    expect(() => nodeOfXpub(text)).toThrow(Error);
  });
});
