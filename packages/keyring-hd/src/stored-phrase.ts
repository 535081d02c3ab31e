import { decodeText, isList, isRecord } from '@keyward/keyring-api/internal';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { damagedRecord } from './damaged.js';
import { isValidWordCount } from './phrase.js';
import type { Language, Languages } from './wordlists.js';

const MAX_STORED_BYTES = 65_536;

export function readStoredBytes(value: unknown, field: string): Uint8Array {
  if (!isList(value) || value.length > MAX_STORED_BYTES) {
    throw damagedRecord(`\`${field}\` is not a list of bytes`);
  }
  const bytes = new Uint8Array(value.length);
  for (let position = 0; position < value.length; position += 1) {
    const byte = value[position];
    bytes[position] = typeof byte === 'number' ? byte : 0;
    if (bytes[position] !== byte) {
      throw damagedRecord(`\`${field}\` is not a list of bytes`);
    }
  }
  return bytes;
}

/**
 * Returns the UTF-8 bytes of a `mnemonic` that is in any of MetaMask's four
 * encodings.
 */
export function decodeStoredPhrase(
  stored: unknown,
  english: Language,
): Uint8Array {
  if (typeof stored === 'string') {
    return utf8ToBytes(stored);
  }
  if (!isRecord(stored)) {
    return readStoredBytes(stored, 'mnemonic');
  }
  if (stored.type === 'Buffer') {
    return readStoredBytes(stored.data, 'mnemonic');
  }
  // What is left is a Uint8Array that went through JSON. Each pair of bytes is a
  // word's position in the word list, low byte first.
  const bytes = readStoredBytes(
    Object.keys(stored).map((_key, position) => stored[position]),
    'mnemonic',
  );
  const words = Array.from(
    { length: Math.ceil(bytes.length / 2) },
    (_, position) =>
      english.words[
        (bytes[2 * position] ?? NaN) + 256 * (bytes[2 * position + 1] ?? NaN)
      ],
  );
  bytes.fill(0);
  if (words.includes(undefined)) {
    throw damagedRecord(
      '`mnemonic` is not a list of positions in the word list',
    );
  }
  return utf8ToBytes(words.join(' '));
}

/**
 * Returns true if `phrase` is exactly words of `language` in UTF-8, with single
 * spaces between them.
 */
export function isWrittenIn(phrase: Uint8Array, language: Language): boolean {
  let text;
  try {
    text = decodeText(phrase, 'mnemonic');
  } catch {
    return false;
  }
  const words = text.split(' ');
  if (
    !isValidWordCount(words.length) ||
    !words.every((word) => language.has(word))
  ) {
    return false;
  }
  // Decoding drops a byte-order mark and accepts UTF-16, but either would give
  // another seed.
  const utf8 = utf8ToBytes(text);
  const isPlainUtf8 = utf8.length === phrase.length && !phrase.includes(0);
  utf8.fill(0);
  return isPlainUtf8;
}

/**
 * Refuses a stored phrase with stray spaces, capitals or unknown words.
 * MetaMask's keyring up to 3.x hashed such text as it stood, and later versions
 * refuse it, so the owner may mean the wallet of either the exact or the tidied
 * text. A bad checksum alone is accepted, because there is then only one text to
 * hash.
 */
export function assertUnambiguous(
  phrase: Uint8Array,
  languages: Languages,
): void {
  if (!languages.some((language) => isWrittenIn(phrase, language))) {
    throw damagedRecord(
      'its recovery phrase is not 12 to 24 known words in lower case with single spaces, so its accounts are not certain',
      'Open the vault in the wallet that wrote it and export the keys, or import the phrase from your backup and compare the addresses.',
    );
  }
}

/**
 * Checks the phrase of a Keyward-only record by its number of words alone, since
 * the app may not have supplied its word list.
 */
export function assertWordCount(phrase: Uint8Array): void {
  const spaces = phrase.reduce((sum, byte) => sum + Number(byte === 0x20), 0);
  if (!isValidWordCount(spaces + 1)) {
    throw damagedRecord('`phrase` is not 12 to 24 words');
  }
}
