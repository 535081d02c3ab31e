import type { ProgressOptions } from '@keyward/keyring-api';
import {
  invalidInput,
  readCount,
  readOptions,
  readProgressOptions,
  readString,
} from '@keyward/keyring-api/internal';
import { utf8ToBytes } from '@noble/hashes/utils.js';
import { generateMnemonic } from '@scure/bip39';

import { readLayout } from './path-layout.js';
import { readPhrase } from './phrase.js';
import type { KeySource } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

export type HdKeyringOptions = ProgressOptions & {
  /**
   * The phrase as it was typed or pasted, or the bytes of that text. If you leave
   * it out, 12 new English words are generated.
   */
  mnemonic?: string | Uint8Array;
  /**
   * The BIP-39 passphrase. Any difference, even in case or spaces, gives another
   * wallet.
   */
  passphrase?: string;
  /** The path of the accounts' parent, or a path with `*` in place of their index. */
  hdPath?: string;
  /** How many accounts to start with. The default is 1. */
  numberOfAccounts?: number;
};

const MAX_PASSPHRASE_BYTES = 16_384;

export function readInitOptions(
  options: unknown,
  languages: Languages,
): { source: KeySource; count: number; progress: ProgressOptions } {
  const given = readOptions(
    options,
    [
      'mnemonic',
      'passphrase',
      'hdPath',
      'numberOfAccounts',
      'signal',
      'onProgress',
    ],
    'An HD keyring',
  );
  const { mnemonic, numberOfAccounts = 1 } = given;
  const progress = readProgressOptions(given);
  const count = readCount(numberOfAccounts, 'numberOfAccounts');
  const layout = readLayout(given.hdPath);
  const text =
    mnemonic === undefined
      ? newPhrase(languages)
      : readPhrase(mnemonic, languages);
  const passphrase = readPassphrase(given.passphrase);
  const source = { phrase: utf8ToBytes(text), passphrase, layout };
  return { source, count, progress };
}

export function readProgress(
  options: unknown,
  subject: string,
): ProgressOptions {
  return readProgressOptions(
    readOptions(options, ['signal', 'onProgress'], subject),
  );
}

function newPhrase([english]: Languages): string {
  try {
    return generateMnemonic(english.words);
  } catch {
    throw invalidInput(
      'A new phrase needs `crypto.getRandomValues`, which is missing or failed. Install a polyfill for it, or give a `mnemonic`.',
    );
  }
}

function readPassphrase(value: unknown = ''): Uint8Array {
  const text = readString(value, 'passphrase');
  // UTF-8 turns every unpaired surrogate into U+FFFD, so different passphrases
  // would give the same wallet.
  if (/\p{Surrogate}/u.test(text)) {
    throw invalidInput(
      '`passphrase` holds half of a Unicode character. Type it again.',
    );
  }
  const bytes = utf8ToBytes(text.normalize('NFKD'));
  if (bytes.length > MAX_PASSPHRASE_BYTES) {
    throw invalidInput(
      '`passphrase` is longer than 16 KiB. Check what was pasted.',
    );
  }
  return bytes;
}
