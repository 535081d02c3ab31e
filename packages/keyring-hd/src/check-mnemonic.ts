import {
  isKeyringError,
  readOptions,
  withoutLastMatch,
} from '@keyward/keyring-api/internal';

import { splitPhrase } from './phrase-text.js';
import type { PhraseFault } from './phrase.js';
import { findCandidates, choosePhrase } from './phrase.js';
import { suggestWords } from './suggestions.js';
import type { Languages, Wordlist } from './wordlists.js';
import { readLanguages } from './wordlists.js';

export type MnemonicCheck =
  | { isValid: true; wordCount: number }
  | {
      isValid: false;
      /** This is 0 when the problem is `unreadable`. */
      wordCount: number;
      problem: PhraseFault['problem'] | 'unreadable';
      /**
       * The message that an import would reject with. It quotes no word of the
       * phrase.
       */
      message: string;
      /**
       * Positions count from 1. Suggestions reveal words of the phrase, so never
       * log them.
       */
      unknownWords: { position: number; suggestions: string[] }[];
    };

/**
 * Checks a phrase exactly as an import does, for a form to call on each keystroke.
 *
 * @example
 * checkMnemonic('test tset');
 * // { problem: 'unknown-word', unknownWords: [{ position: 2, suggestions: ['test', …] }], … }
 */
export function checkMnemonic(
  mnemonic: string | Uint8Array,
  options?: { wordlists?: readonly Wordlist[] },
): MnemonicCheck {
  const { wordlists } = readOptions(options, ['wordlists'], '`checkMnemonic`');
  const languages = readLanguages(wordlists);
  return withoutLastMatch(() => checkPhrase(mnemonic, languages));
}

function checkPhrase(mnemonic: unknown, languages: Languages): MnemonicCheck {
  let typed: string[];
  try {
    typed = splitPhrase(mnemonic);
  } catch (error) {
    if (!isKeyringError(error)) {
      throw error;
    }
    return {
      isValid: false,
      wordCount: 0,
      problem: 'unreadable',
      message: error.message,
      unknownWords: [],
    };
  }
  const candidates = findCandidates(typed, languages);
  const outcome = choosePhrase(candidates);
  if (typeof outcome === 'string') {
    return { isValid: true, wordCount: typed.length };
  }
  const [best] = candidates;
  const unknownWords = typed.flatMap((word, index) =>
    best && best.words[index] === undefined
      ? { position: index + 1, suggestions: suggestWords(word, best.language) }
      : [],
  );
  return { isValid: false, wordCount: typed.length, ...outcome, unknownWords };
}
