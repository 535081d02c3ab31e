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
import type { Source } from './wallet-keys.js';
import type { Languages } from './wordlists.js';

export type HdKeyringOptions = ProgressOptions & {
  /** As typed or pasted, or the bytes of that text. Without it, 12 new English words. */
  mnemonic?: string | Uint8Array;
  /** BIP-39's. Each one, down to its case and spaces, gives another wallet. */
  passphrase?: string;
  /** The accounts' parent, or a path with `*` for their index. */
  hdPath?: string;
  /** 1 by default. */
  numberOfAccounts?: number;
};

const MAX_PASSPHRASE_BYTES = 16_384;

export function readInitOptions(
  options: unknown,
  languages: Languages,
): { source: Source; count: number; progress: ProgressOptions } {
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
  // UTF-8 would turn each into U+FFFD, and so make many passphrases one.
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
