import { invalidInput } from '@keyward/keyring-api/internal';
import { validateMnemonic } from '@scure/bip39';

import { splitPhrase } from './phrase-text.js';
import type { Language, Languages } from './wordlists.js';

const MAX_WORDS = 24;

export type PhraseFault = {
  problem: 'unknown-word' | 'word-count' | 'checksum' | 'ambiguous';
  message: string;
};

/** The typed words as one language reads them; `undefined` where it cannot. */
export type Reading = {
  language: Language;
  words: readonly (string | undefined)[];
};

export function isWordCount(count: number): boolean {
  return count >= 12 && count <= MAX_WORDS && count % 3 === 0;
}

/** Gives typed or pasted input as the text that BIP-39 hashes. */
export function readPhrase(input: unknown, languages: Languages): string {
  const phrase = settle(bestReadings(splitPhrase(input), languages));
  if (typeof phrase !== 'string') {
    throw invalidInput(phrase.message);
  }
  return phrase;
}

/** The readings of the languages that know the most words, or that have them all as typed. */
export function bestReadings(
  typed: readonly string[],
  languages: Languages,
): Reading[] {
  if (typed.length > MAX_WORDS) {
    return [{ language: languages[0], words: typed }];
  }
  const exact = languages.filter((language) =>
    typed.every((word) => language.has(word)),
  );
  const readings = (exact.length > 0 ? exact : languages).map((language) => ({
    language,
    words: typed.map((word) => language.resolve(word)),
  }));
  const fewest = Math.min(...readings.map(countUnknown));
  return readings.filter((reading) => countUnknown(reading) === fewest);
}

/** The one valid phrase among the readings, or why there is none. */
export function settle(readings: readonly Reading[]): string | PhraseFault {
  const [best] = readings;
  if (best && countUnknown(best) > 0) {
    return { problem: 'unknown-word', message: describeUnknown(best) };
  }
  const count = best?.words.length ?? 0;
  if (!isWordCount(count)) {
    return {
      problem: 'word-count',
      message: `The recovery phrase has ${count} ${count === 1 ? 'word' : 'words'}, but needs 12, 15, 18, 21 or 24. Check for missing or extra words.`,
    };
  }
  const [phrase, rival] = new Set(
    readings
      .filter(({ language, words }) =>
        validateMnemonic(words.join(' '), language.words),
      )
      .map(({ words }) => words.join(' ')),
  );
  if (rival !== undefined) {
    return {
      problem: 'ambiguous',
      message:
        'The recovery phrase is valid in more than one language, with different accounts. Write each word in full, with its accents.',
    };
  }
  return (
    phrase ?? {
      problem: 'checksum',
      message:
        'The checksum of the recovery phrase fails, so a word is wrong or out of place. Check each word, and their order, against your backup.',
    }
  );
}

function countUnknown({ words }: Reading): number {
  return words.filter((word) => word === undefined).length;
}

function describeUnknown(reading: Reading): string {
  const list = reading.language.isEnglish
    ? 'the English word list'
    : 'the word list of its other words';
  const remedy =
    countUnknown(reading) > Math.max(2, reading.words.length / 2)
      ? 'Nor are most of the others: if the phrase is in another language, the wallet needs that list in `wordlists`.'
      : 'Check its spelling.';
  return `Word ${reading.words.indexOf(undefined) + 1} of the recovery phrase is not in ${list}. ${remedy}`;
}
