import { invalidInput, isList } from '@keyward/keyring-api/internal';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';

/** The 2,048 words of one language, as `@scure/bip39/wordlists/*` exports them. */
export type Wordlist = readonly string[];

const WORDLIST_LENGTH = 2048;

/** In a BIP-39 list, the first four letters are enough to identify a word. */
const PREFIX_LENGTH = 4;

/**
 * Removes the accents from a word, and composes each kana or syllable into one
 * character.
 */
function withoutAccents(word: string): string {
  return word.replace(/[\u0300-\u036f]/gu, '').normalize('NFC');
}

/** Looks words up in one word list. They must be in lower case and NFKD. */
export class Language {
  readonly words: string[];

  #wordSet: ReadonlySet<string> | undefined;

  #unaccentedCache: readonly string[] | undefined;

  constructor(words: string[]) {
    this.words = words;
  }

  get isEnglish(): boolean {
    return this.words === english;
  }

  has(word: string): boolean {
    this.#wordSet ??= new Set(this.words);
    return this.#wordSet.has(word);
  }

  /**
   * Returns the word that `typed` spells or abbreviates, with or without its
   * accents. Returns undefined unless exactly one word fits.
   */
  resolve(typed: string): string | undefined {
    if (this.has(typed)) {
      return typed;
    }
    const unaccented = withoutAccents(typed);
    let matches = this.#filter((form) => form === unaccented);
    if (matches.length === 0 && unaccented.length >= PREFIX_LENGTH) {
      matches = this.#filter((form) => form.startsWith(unaccented));
    }
    return matches.length === 1 ? matches[0] : undefined;
  }

  /** Returns the words whose `score` against `typed` is finite, lowest score first. */
  rank(
    typed: string,
    score: (typed: string, word: string) => number,
  ): string[] {
    const unaccented = withoutAccents(typed);
    const scores = this.#unaccentedWords().map((form) =>
      score(unaccented, form),
    );
    return this.words
      .map((word, index) => ({ word, rank: scores[index] ?? Infinity }))
      .filter(({ rank }) => Number.isFinite(rank))
      .sort((one, other) => one.rank - other.rank)
      .map(({ word }) => word);
  }

  #filter(test: (form: string) => boolean): string[] {
    const forms = this.#unaccentedWords();
    return this.words.filter((word, index) => test(forms[index] ?? word));
  }

  #unaccentedWords(): readonly string[] {
    this.#unaccentedCache ??= this.words.map(withoutAccents);
    return this.#unaccentedCache;
  }
}

/** English always comes first, followed by the languages of the `wordlists` option. */
export type Languages = readonly [Language, ...Language[]];

export function readLanguages(wordlists: unknown = []): Languages {
  if (!isList(wordlists)) {
    throw badWordlists();
  }
  const others = [...new Set(wordlists)].filter((list) => list !== english);
  return [new Language(english), ...others.map(readLanguage)];
}

function readLanguage(list: unknown): Language {
  if (!isList(list) || list.length !== WORDLIST_LENGTH) {
    throw badWordlists();
  }
  const words = list
    .filter((word) => typeof word === 'string')
    .map((word) => word.normalize('NFKD'))
    .filter((word) => /^\S+$/u.test(word));
  if (new Set(words).size !== WORDLIST_LENGTH) {
    throw badWordlists();
  }
  return new Language(words);
}

function badWordlists(): Error {
  return invalidInput(
    '`wordlists` must be an array of BIP-39 word lists, each of 2,048 different words. Import them from `@scure/bip39/wordlists/<language>.js`.',
  );
}
