import { invalidInput } from '@keyward/keyring-api/internal';
import { validateMnemonic } from '@scure/bip39';

import { splitPhrase } from './phrase-text.js';
import type { Language, Languages } from './wordlists.js';

const MAX_WORDS = 24;

export type PhraseFault = {
  problem: 'unknown-word' | 'word-count' | 'checksum' | 'ambiguous';
  message: string;
};

/**
 * The typed words, looked up in one language. A word that is not in its list is
 * `undefined`.
 */
export type PhraseCandidate = {
  language: Language;
  words: readonly (string | undefined)[];
};

export function isValidWordCount(count: number): boolean {
  return count >= 12 && count <= MAX_WORDS && count % 3 === 0;
}

/** Turns typed or pasted input into the text that BIP-39 hashes. */
export function readPhrase(input: unknown, languages: Languages): string {
  const phrase = choosePhrase(findCandidates(splitPhrase(input), languages));
  if (typeof phrase !== 'string') {
    throw invalidInput(phrase.message);
  }
  return phrase;
}

/**
 * Looks the words up in the likeliest languages. Those are the ones that have
 * every word exactly as typed or, failing that, the ones that know the most
 * words.
 */
export function findCandidates(
  typed: readonly string[],
  languages: Languages,
): PhraseCandidate[] {
  if (typed.length > MAX_WORDS) {
    return [{ language: languages[0], words: typed }];
  }
  const exact = languages.filter((language) =>
    typed.every((word) => language.has(word)),
  );
  const candidates = (exact.length > 0 ? exact : languages).map((language) => ({
    language,
    words: typed.map((word) => language.resolve(word)),
  }));
  const fewest = Math.min(...candidates.map(countUnknown));
  return candidates.filter((candidate) => countUnknown(candidate) === fewest);
}

/**
 * Returns the phrase if the candidates give exactly one that is valid, and
 * otherwise the reason why not.
 */
export function choosePhrase(
  candidates: readonly PhraseCandidate[],
): string | PhraseFault {
  const [best] = candidates;
  if (best && countUnknown(best) > 0) {
    return { problem: 'unknown-word', message: describeUnknown(best) };
  }
  const count = best?.words.length ?? 0;
  if (!isValidWordCount(count)) {
    return {
      problem: 'word-count',
      message: `The recovery phrase has ${count} ${count === 1 ? 'word' : 'words'}, but needs 12, 15, 18, 21 or 24. Check for missing or extra words.`,
    };
  }
  const [phrase, otherPhrase] = new Set(
    candidates
      .filter(({ language, words }) =>
        validateMnemonic(words.join(' '), language.words),
      )
      .map(({ words }) => words.join(' ')),
  );
  if (otherPhrase !== undefined) {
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

function countUnknown({ words }: PhraseCandidate): number {
  return words.filter((word) => word === undefined).length;
}

function describeUnknown(candidate: PhraseCandidate): string {
  const list = candidate.language.isEnglish
    ? 'the English word list'
    : 'the word list of its other words';
  const remedy =
    countUnknown(candidate) > Math.max(2, candidate.words.length / 2)
      ? 'Nor are most of the others: if the phrase is in another language, the wallet needs that list in `wordlists`.'
      : 'Check its spelling.';
  return `Word ${candidate.words.indexOf(undefined) + 1} of the recovery phrase is not in ${list}. ${remedy}`;
}
