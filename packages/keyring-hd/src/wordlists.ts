import { invalidInput, isList } from '@keyward/keyring-api/internal';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';

/** The 2,048 words of one language, as `@scure/bip39/wordlists/*` exports them. */
export type Wordlist = readonly string[];

const WORDLIST_LENGTH = 2048;

/** BIP-39 lists are made so that four letters tell a word from all others. */
const PREFIX_LENGTH = 4;

/** A word without its accents, and with one character for each kana or syllable. */
function plainForm(word: string): string {
  return word.replace(/[\u0300-\u036f]/gu, '').normalize('NFC');
}

/** Looks up words, which must be in lower case and NFKD, in one list. */
export class Language {
  readonly words: string[];

  #known: ReadonlySet<string> | undefined;

  #plainForms: readonly string[] | undefined;

  constructor(words: string[]) {
    this.words = words;
  }

  get isEnglish(): boolean {
    return this.words === english;
  }

  has(word: string): boolean {
    this.#known ??= new Set(this.words);
    return this.#known.has(word);
  }

  /** The one word that `typed` is, with or without accents, or is short for. */
  resolve(typed: string): string | undefined {
    if (this.has(typed)) {
      return typed;
    }
    const plain = plainForm(typed);
    let matches = this.#filter((form) => form === plain);
    if (matches.length === 0 && plain.length >= PREFIX_LENGTH) {
      matches = this.#filter((form) => form.startsWith(plain));
    }
    return matches.length === 1 ? matches[0] : undefined;
  }

  /** The words whose `score` against `typed` is finite, lowest first. */
  rank(
    typed: string,
    score: (typed: string, word: string) => number,
  ): string[] {
    const plain = plainForm(typed);
    const scores = this.#plain().map((form) => score(plain, form));
    return this.words
      .map((word, index) => ({ word, rank: scores[index] ?? Infinity }))
      .filter(({ rank }) => Number.isFinite(rank))
      .sort((one, other) => one.rank - other.rank)
      .map(({ word }) => word);
  }

  #filter(test: (form: string) => boolean): string[] {
    const forms = this.#plain();
    return this.words.filter((word, index) => test(forms[index] ?? word));
  }

  #plain(): readonly string[] {
    this.#plainForms ??= this.words.map(plainForm);
    return this.#plainForms;
  }
}

/** English, which is always known, and then the languages of a `wordlists` option. */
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
