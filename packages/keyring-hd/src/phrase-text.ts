import {
  decodeText,
  invalidInput,
  isBytes,
} from '@keyward/keyring-api/internal';

/** This is far more than 24 numbered words need, however they are padded. */
const MAX_LENGTH = 16_384;

/**
 * Matches a number, a Chinese word or any other word. A Chinese word is one
 * character, as such phrases are often written without spaces.
 */
const TOKEN =
  /\d+|[\u3400-\u9fff]|(?![\u3400-\u9fff])\p{L}(?:(?![\u3400-\u9fff])[\p{L}\p{M}])*/gu;

/**
 * Splits what a person typed or pasted into words, in lower case and NFKD. If the
 * words are numbered, they are put in the order of their numbers.
 */
export function splitPhrase(input: unknown): string[] {
  if (typeof input !== 'string' && !isBytes(input)) {
    throw invalidInput(
      '`mnemonic` must be the recovery phrase, as a string or as the bytes of its text.',
    );
  }
  if (input.length > MAX_LENGTH) {
    throw invalidInput(
      '`mnemonic` is too long to be a recovery phrase. Give its 12 to 24 words and nothing else.',
    );
  }
  const text = decodeText(input, 'mnemonic')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/\p{Cf}/gu, '');
  if (/^\W*(?:0x)?[0-9a-f]{64}\W*$/u.test(text)) {
    throw invalidInput(
      '`mnemonic` looks like a private key, not a recovery phrase. Import it as a private key.',
    );
  }
  const tokens = [...(text.match(TOKEN) ?? [])];
  return tokens.some(isNumber) ? orderByNumber(tokens) : tokens;
}

function isNumber(token: string): boolean {
  return /^\d/u.test(token);
}

/**
 * Sorts numbered words. Either each word follows its number, or a row of words
 * follows a row of numbers.
 */
function orderByNumber(tokens: readonly string[]): string[] {
  const byNumber = new Map<number, string>();
  const unpairedNumbers: number[] = [];
  let wasLastTokenAWord = false;
  for (const token of tokens) {
    if (isNumber(token)) {
      if (wasLastTokenAWord && unpairedNumbers.length > 0) {
        throw badNumbering('a number has no word');
      }
      unpairedNumbers.push(Number(token));
    } else {
      const number = unpairedNumbers.shift();
      if (number === undefined) {
        throw badNumbering(`word ${byNumber.size + 1} has no number`);
      }
      if (byNumber.has(number)) {
        throw badNumbering(`word ${byNumber.size + 1} repeats a number`);
      }
      byNumber.set(number, token);
    }
    wasLastTokenAWord = !isNumber(token);
  }
  if (unpairedNumbers.length > 0) {
    throw badNumbering('a number has no word');
  }
  const first = byNumber.has(0) ? 0 : 1;
  return Array.from({ length: byNumber.size }, (_, offset) => {
    const word = byNumber.get(first + offset);
    if (word === undefined) {
      throw badNumbering(`number ${first + offset} is missing`);
    }
    return word;
  });
}

function badNumbering(fault: string): Error {
  return invalidInput(
    `The recovery phrase holds numbers, but ${fault}. Put each word after its own number, or give the words in order with no numbers.`,
  );
}
