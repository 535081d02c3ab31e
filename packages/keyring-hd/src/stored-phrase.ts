import { decodeText, isList, isRecord } from '@keyward/keyring-api/internal';
import { utf8ToBytes } from '@noble/hashes/utils.js';

import { damaged } from './damaged.js';
import { isWordCount } from './phrase.js';
import type { Language, Languages } from './wordlists.js';

const MAX_STORED_BYTES = 65_536;

export function readStoredBytes(value: unknown, field: string): Uint8Array {
  if (!isList(value) || value.length > MAX_STORED_BYTES) {
    throw damaged(`\`${field}\` is not a list of bytes`);
  }
  const bytes = new Uint8Array(value.length);
  for (let at = 0; at < value.length; at += 1) {
    const byte = value[at];
    bytes[at] = typeof byte === 'number' ? byte : 0;
    if (bytes[at] !== byte) {
      throw damaged(`\`${field}\` is not a list of bytes`);
    }
  }
  return bytes;
}

/** Gives the UTF-8 bytes of a `mnemonic` in any of MetaMask's four encodings. */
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
  // A Uint8Array as JSON has it, holding little-endian positions in the word list.
  const bytes = readStoredBytes(
    Object.keys(stored).map((_key, at) => stored[at]),
    'mnemonic',
  );
  const words = Array.from(
    { length: Math.ceil(bytes.length / 2) },
    (_, at) =>
      english.words[(bytes[2 * at] ?? NaN) + 256 * (bytes[2 * at + 1] ?? NaN)],
  );
  bytes.fill(0);
  if (words.includes(undefined)) {
    throw damaged('`mnemonic` is not a list of positions in the word list');
  }
  return utf8ToBytes(words.join(' '));
}

/** Whether `phrase` is, byte for byte, words of `language` with single spaces between. */
export function isWrittenIn(phrase: Uint8Array, language: Language): boolean {
  let text;
  try {
    text = decodeText(phrase, 'mnemonic');
  } catch {
    return false;
  }
  const words = text.split(' ');
  if (
    !isWordCount(words.length) ||
    !words.every((word) => language.has(word))
  ) {
    return false;
  }
  // Decoding hides a byte-order mark and UTF-16, which change the seed.
  const plain = utf8ToBytes(text);
  const isPlain = plain.length === phrase.length && !phrase.includes(0);
  plain.fill(0);
  return isPlain;
}

/**
 * MetaMask's keyring up to 3.x hashed any text as it stood, and later ones refuse
 * an untidy phrase, so either spelling may be the wallet that its owner means. A bad
 * checksum alone leaves no doubt: there is only one text to hash.
 */
export function assertCertain(phrase: Uint8Array, languages: Languages): void {
  if (!languages.some((language) => isWrittenIn(phrase, language))) {
    throw damaged(
      'its recovery phrase is not 12 to 24 known words in lower case with single spaces, so its accounts are not certain',
      'Open the vault in the wallet that wrote it and export the keys, or import the phrase from your backup and compare the addresses.',
    );
  }
}

/** For our own records, whose word list may not be at hand. */
export function assertWhole(phrase: Uint8Array): void {
  const spaces = phrase.reduce((sum, byte) => sum + Number(byte === 0x20), 0);
  if (!isWordCount(spaces + 1)) {
    throw damaged('`phrase` is not 12 to 24 words');
  }
}
