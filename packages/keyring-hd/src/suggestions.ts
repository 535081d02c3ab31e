import type { Language } from './wordlists.js';

const MAX_SUGGESTIONS = 5;

const MAX_TYPOS = 2;

/**
 * Returns the words that a mistyped or unfinished word may stand for, likeliest
 * first.
 */
export function suggestWords(typed: string, language: Language): string[] {
  return language.rank(typed, distance).slice(0, MAX_SUGGESTIONS);
}

function distance(typed: string, word: string): number {
  if (word.startsWith(typed)) {
    return 0;
  }
  // A short word is allowed fewer typos, or it would match nearly every other
  // short word.
  const allowed = Math.min(MAX_TYPOS, Math.floor(typed.length / 2));
  const typos = countTypos(typed, word, allowed);
  // People seldom get the first letter wrong.
  return typos + (word[0] === typed[0] ? 0 : 0.5);
}

/**
 * Counts the letters that were added, dropped, changed or swapped, from the given
 * offsets on. Returns `Infinity` if there are more than `allowed`.
 */
function countTypos(
  typed: string,
  word: string,
  allowed: number,
  typedOffset = 0,
  wordOffset = 0,
): number {
  const typedLeft = typed.length - typedOffset;
  const wordLeft = word.length - wordOffset;
  if (Math.abs(typedLeft - wordLeft) > allowed) {
    return Infinity;
  }
  if (typedLeft === 0 || wordLeft === 0) {
    return typedLeft + wordLeft;
  }
  if (typed[typedOffset] === word[wordOffset]) {
    return countTypos(typed, word, allowed, typedOffset + 1, wordOffset + 1);
  }
  if (allowed === 0) {
    return Infinity;
  }
  const stillAllowed = allowed - 1;
  const isSwap =
    typed[typedOffset] === word[wordOffset + 1] &&
    typed[typedOffset + 1] === word[wordOffset];
  const fewest = Math.min(
    countTypos(typed, word, stillAllowed, typedOffset + 1, wordOffset),
    countTypos(typed, word, stillAllowed, typedOffset, wordOffset + 1),
    countTypos(typed, word, stillAllowed, typedOffset + 1, wordOffset + 1),
    isSwap
      ? countTypos(typed, word, stillAllowed, typedOffset + 2, wordOffset + 2)
      : Infinity,
  );
  return 1 + fewest;
}
