import { spellStep } from '@keyward/keyring-api/internal';
import { mnemonicToSeed, SLIP10Node } from '@metamask/key-tree';
import { equalBytes } from '@noble/curves/utils.js';
import { validateMnemonic } from '@scure/bip39';
import { wordlist } from '@scure/bip39/wordlists/english.js';

import { invalidParams } from '../errors.js';
import type { KeyPath } from './path.js';
import { assertClearOfAccounts, findSource } from './sources.js';
import type { Keyrings, Phrase } from './sources.js';

export type KeyNode = SLIP10Node & { readonly privateKey: string };

/** The only way from a phrase to a snap's key, so that no path skips the guard. */
export async function deriveNode(
  keyrings: Keyrings,
  path: KeyPath,
  source?: string,
): Promise<KeyNode> {
  const node = await derive(keyrings, path, source);
  if (!hasPrivateKey(node)) {
    throw invalidParams('There is no key at that path. Use another.');
  }
  return node;
}

function hasPrivateKey(node: SLIP10Node): node is KeyNode {
  return node.privateKey !== undefined;
}

async function derive(
  keyrings: Keyrings,
  { steps, curve }: KeyPath,
  source?: string,
): Promise<SLIP10Node> {
  const phrase = findSource(keyrings, source);
  const seed = await phrase.exportSeed();
  const copy = Uint8Array.from(seed);
  const path = steps.map(spellStep);
  try {
    if (curve === 'ed25519Bip32') {
      const mnemonic = await plainMnemonic(phrase, seed);
      return await SLIP10Node.fromDerivationPath({
        curve,
        derivationPath: [
          `bip39:${mnemonic}`,
          ...path.map((step) => `cip3:${step}` as const),
        ],
      });
    }
    if (curve === 'ed25519') {
      return await SLIP10Node.fromSeed({
        curve,
        derivationPath: [copy, ...path.map((at) => `slip10:${at}` as const)],
      });
    }
    await assertClearOfAccounts(keyrings, seed, steps);
    return await SLIP10Node.fromSeed({
      curve,
      derivationPath: [copy, ...path.map((at) => `bip32:${at}` as const)],
    });
  } finally {
    seed.fill(0);
    copy.fill(0);
  }
}

/**
 * This curve starts from the words and not the seed. Ignoring a passphrase
 * would hand out the keys of the wallet without it, and key-tree reads only English.
 */
async function plainMnemonic(
  phrase: Phrase,
  seed: Uint8Array,
): Promise<string> {
  const mnemonic = await phrase.exportMnemonic();
  if (validateMnemonic(mnemonic, wordlist)) {
    const plain = await mnemonicToSeed(mnemonic);
    const hasNoPassphrase = equalBytes(plain, seed);
    plain.fill(0);
    if (hasNoPassphrase) {
      return mnemonic;
    }
  }
  throw invalidParams(
    'The curve ed25519Bip32 needs an English recovery phrase with no passphrase. Use another `source`.',
  );
}
