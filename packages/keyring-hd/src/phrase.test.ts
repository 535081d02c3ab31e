import { describe, expect, it } from '@jest/globals';
import {
  entropyToMnemonic,
  mnemonicToSeedSync,
  validateMnemonic,
} from '@scure/bip39';
import { wordlist as english } from '@scure/bip39/wordlists/english.js';
import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { HDNodeWallet, Wallet, wordlists as ethersLists } from 'ethers';
import fc from 'fast-check';

import {
  A,
  addressesOf,
  create,
  failure,
  load,
  M,
  sign,
} from '../test/wallets.js';
import { checkMnemonic, hdKeyring } from './index.js';

const WORDS = M.split(' ');
const VARIED = entropyToMnemonic(
  Uint8Array.from({ length: 16 }, (_, i) => i * 15),
  english,
);
const numbered = (form) =>
  VARIED.split(' ').map((word, i) => form(word, i + 1));
const firstAddress = (phrase, list = ethersLists.en) =>
  HDNodeWallet.fromPhrase(phrase, '', undefined, list).address.toLowerCase();

const LISTS = Object.fromEntries(
  await Promise.all(
    'czech english french italian japanese korean portuguese simplified-chinese spanish traditional-chinese'
      .split(' ')
      .map(async (name) => [
        name,
        (await import(`@scure/bip39/wordlists/${name}.js`)).wordlist,
      ]),
  ),
);

describe('a typed or pasted phrase', () => {
  it.each([
    ['capitals', M.toUpperCase()],
    ['tabs', WORDS.join('\t')],
    ['CRLF', `${WORDS.join('\r\n')}\r\n`],
    ['no-break spaces', WORDS.join('\u00a0')],
    ['commas', WORDS.join(', ')],
    ['curly quotes', ` “${M}.” `],
    ['JSON', JSON.stringify(WORDS)],
    ['bullets', WORDS.map((word) => `• ${word}`).join('\n')],
    ['invisible marks', `\ufeff\u200e${M.replace('junk', 'ju\u00adnk\u200b')}`],
    ['full-width letters', M.replace('junk', 'ｊｕｎｋ')],
    ['UTF-8 with a byte-order mark', Buffer.from(`\ufeff${M}`)],
    ['UTF-16', Buffer.from(`\ufeff${M}`, 'utf16le')],
  ])('gives the same account with %s', async (_name, mnemonic) => {
    expect(addressesOf(await create({ mnemonic }))).toEqual(A(0));
  });

  const lines = numbered((word, n) => `${n}. ${word}`);
  it.each([
    ['one column', lines.join('\n')],
    [
      'two columns',
      lines
        .slice(0, 6)
        .map((line, i) => `${line}\t${lines[i + 6]}`)
        .join('\n'),
    ],
    ['no spaces', numbered((word, n) => `${n}${word}`).join('')],
    ['a count from 00', numbered((word, n) => `#0${n - 1}) ${word}`).join(' ')],
    ['a row of numbers above', `${numbered((_, n) => n).join(';')}\n${VARIED}`],
  ])('is ordered by its numbers in %s', async (_name, mnemonic) => {
    expect(addressesOf(await create({ mnemonic }))).toEqual([
      firstAddress(VARIED),
    ]);
  });

  it('expands four-letter prefixes, and lets an exact word win', async () => {
    const short = await create({ mnemonic: `${'aban '.repeat(11)}abou` });
    expect(await short.exportMnemonic()).toBe(`${'abandon '.repeat(11)}about`);
    // "act" and "add" also start "action" and "addict".
    const full = english
      .map((last) => `act add ${'action '.repeat(9)}${last}`)
      .find((phrase) => validateMnemonic(phrase, english));
    const keyring = await create({
      mnemonic: full.replaceAll('action', 'acti'),
    });
    expect(await keyring.exportMnemonic()).toBe(full);
  });

  it('uses all 24 words when the first 12 are valid too', async () => {
    const mnemonic = english
      .map((last) => `${M} ${'zoo '.repeat(11)}${last}`)
      .find((phrase) => validateMnemonic(phrase, english));
    expect(addressesOf(await create({ mnemonic }))).toEqual([
      firstAddress(mnemonic),
    ]);
  });

  it('reads Spanish in either Unicode form, or without accents', async () => {
    const phrase = `${'ábaco '.repeat(11)}abierto`;
    const address = firstAddress(phrase, ethersLists.es);
    for (const mnemonic of [
      phrase.normalize('NFC'),
      phrase.normalize('NFD'),
      phrase.replaceAll('ábaco', 'ABAC'),
    ]) {
      const keyring = await create({ mnemonic }, { wordlists: [spanish] });
      expect(addressesOf(keyring)).toEqual([address]);
    }
  });

  it.each(Object.keys(LISTS))(
    'reads %s, and signs after a load without that list',
    async (name) => {
      const phrase = entropyToMnemonic(
        Uint8Array.from({ length: 20 }, (_, i) => i * 13),
        LISTS[name],
      );
      const seed = mnemonicToSeedSync(phrase);
      const wallet = HDNodeWallet.fromSeed(seed).derivePath("m/44'/60'/0'/0/0");
      const mnemonic = name.endsWith('chinese')
        ? phrase.replaceAll(' ', '')
        : phrase.normalize('NFC');
      const keyring = await create(
        { mnemonic },
        { wordlists: Object.values(LISTS) },
      );
      const loaded = await load(keyring.serialize());
      expect(await sign(loaded, wallet.address)).toBe(
        await wallet.signMessage('hello'),
      );
      expect(loaded.serialize()).toEqual(keyring.serialize());
      expect('mnemonic' in loaded.serialize()).toBe(name === 'english');
    },
  );

  it('refuses prefixes that are valid in two languages', () => {
    const wordlists = ['a', 'b'].map((end) =>
      english.map((word) => `${word}q${end}`),
    );
    const mnemonic = WORDS.map((word) => `${word}q`).join(' ');
    expect(checkMnemonic(mnemonic, { wordlists }).problem).toBe('ambiguous');
  });

  it.each([
    [
      WORDS.with(6, 'tesst').join(' '),
      'Word 7 of the recovery phrase is not in the English',
    ],
    [WORDS.with(2, 'tes').join(' '), 'Word 3'],
    [WORDS.with(2, 'testing').join(' '), 'Word 3'],
    [WORDS.slice(1).join(' '), 'has 11 words'],
    [`${M} ${M} test`, 'has 25 words'],
    ['', 'has 0 words'],
    ['test '.repeat(12), 'checksum'],
    [`${'ábaco '.repeat(11)}abierto`, '`wordlists`'],
    [WORDS.map((word) => `1. ${word}`).join(' '), 'word 2 repeats a number'],
    [
      WORDS.map((word, i) => `${i + 2}. ${word}`).join(' '),
      'number 1 is missing',
    ],
    [`1. ${M}`, 'word 2 has no number'],
    ['1. test 2.', 'a number has no word'],
    [new Wallet(`0x${'1a'.repeat(32)}`).privateKey, 'private key'],
    ['test '.repeat(10_000), 'too long'],
    [null, '`mnemonic`'],
    [WORDS, '`mnemonic`'],
  ])(
    'refuses fault %# by its cause, repeating no word',
    async (mnemonic, cause) => {
      const error = await create({ mnemonic }).catch((thrown) => thrown);
      expect(error).toEqual(failure('invalid-input', cause));
      expect(error.message).not.toMatch(/\btes|junk|baco|1a1a/u);
      expect(checkMnemonic(mnemonic)).toMatchObject({
        isValid: false,
        message: error.message,
      });
    },
  );

  it.each([
    [english],
    [[english.slice(1)]],
    [[english.with(0, 'zoo')]],
    [null],
  ])('refuses malformed word lists %#', (wordlists) => {
    expect(() => hdKeyring({ wordlists })).toThrow(
      failure('invalid-input', '`wordlists`'),
    );
  });
});

describe('checkMnemonic', () => {
  it('accepts a valid phrase without repeating it', () => {
    expect(checkMnemonic(M)).toEqual({ isValid: true, wordCount: 12 });
  });

  it.each([
    ['abandno', 'abandon'],
    ['recieve', 'receive'],
    ['mountian', 'mountain'],
    ['elefant', 'elegant'],
    ['zeb', 'zebra'],
  ])(
    'suggests for %s the word %s, before the phrase is whole',
    (typed, word) => {
      const { problem, unknownWords } = checkMnemonic(`test ${typed} junk`);
      expect(problem).toBe('unknown-word');
      expect(
        unknownWords.map(({ position, suggestions }) => [
          position,
          suggestions[0],
        ]),
      ).toEqual([[2, word]]);
    },
  );

  it('suggests in the language of the other words', () => {
    const { unknownWords } = checkMnemonic('ábaco abierto abeirto', {
      wordlists: [spanish],
    });
    expect(unknownWords[0].suggestions[0]).toBe('abierto');
  });

  it('answers for any value', () => {
    const inputs = fc.oneof(
      fc.anything(),
      fc.string({ unit: 'binary' }),
      fc.uint8Array(),
    );
    fc.assert(
      fc.property(inputs, (input) => {
        expect(checkMnemonic(input).isValid).toBe(false);
      }),
      { seed: 1 },
    );
  });
});
