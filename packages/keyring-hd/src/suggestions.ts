import type { Language } from './wordlists.js';

const MAX_SUGGESTIONS = 5;

const MAX_SLIPS = 2;

/** The words that a mistyped or unfinished word may stand for, likeliest first. */
export function suggestWords(typed: string, language: Language): string[] {
  return language.rank(typed, unlikeness).slice(0, MAX_SUGGESTIONS);
}

function unlikeness(typed: string, word: string): number {
  if (word.startsWith(typed)) {
    return 0;
  }
  // Short words are all within two slips of each other.
  const allowed = Math.min(MAX_SLIPS, Math.floor(typed.length / 2));
  const slips = countSlips(typed, word, allowed);
  // People seldom get the first letter wrong.
  return slips + (word[0] === typed[0] ? 0 : 0.5);
}

/** Letters added, dropped, changed or swapped from these offsets on; `Infinity` past `allowed`. */
function countSlips(
  typed: string,
  word: string,
  allowed: number,
  inTyped = 0,
  inWord = 0,
): number {
  const typedLeft = typed.length - inTyped;
  const wordLeft = word.length - inWord;
  if (Math.abs(typedLeft - wordLeft) > allowed) {
    return Infinity;
  }
  if (typedLeft === 0 || wordLeft === 0) {
    return typedLeft + wordLeft;
  }
  if (typed[inTyped] === word[inWord]) {
    return countSlips(typed, word, allowed, inTyped + 1, inWord + 1);
  }
  if (allowed === 0) {
    return Infinity;
  }
  const left = allowed - 1;
  const isSwap =
    typed[inTyped] === word[inWord + 1] && typed[inTyped + 1] === word[inWord];
  const fewest = Math.min(
    countSlips(typed, word, left, inTyped + 1, inWord),
    countSlips(typed, word, left, inTyped, inWord + 1),
    countSlips(typed, word, left, inTyped + 1, inWord + 1),
    isSwap ? countSlips(typed, word, left, inTyped + 2, inWord + 2) : Infinity,
  );
  return 1 + fewest;
}
