import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';

import { decodeText } from './text.js';

const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
};

const TEXTS = [
  '{"version":3,"iv":"00000000"}\r\n',
  'ábaco ábaco abierto',
  'あいこくしん\u3000あいさつ\u3000あおぞら',
  '的 一 是 在',
  '的\u3000一\u3000是\u3000在',
  '가격 가끔 가난',
  '가격 가끔 가난'.normalize('NFKD'),
  'key 🔑 '.repeat(5000),
];

describe('decodeText', () => {
  describe.each(Object.entries(ENCODINGS))('of %s', (_name, encode) => {
    it('needs no byte-order mark', () => {
      for (const text of TEXTS) {
        expect(decodeText(encode(text), 'file')).toBe(text);
      }
    });

    it('reads any text after a byte-order mark', () => {
      fc.assert(
        fc.property(fc.string({ unit: 'grapheme' }), (text) => {
          expect(decodeText(encode(`\uFEFF${text}`), 'file')).toBe(text);
        }),
        { seed: 1 },
      );
    });

    it('reads a view that starts at an odd offset', () => {
      const bytes = Uint8Array.of(7, ...encode('a b')).subarray(1);
      expect(decodeText(bytes, 'file')).toBe('a b');
    });
  });

  it('drops the mark of a string, and nothing else', () => {
    expect(decodeText('\uFEFF a\n', 'file')).toBe(' a\n');
  });

  it.each([
    ['Latin-1', Buffer.from('ábaco', 'latin1')],
    ['overlong UTF-8', Uint8Array.of(0xc0, 0xaf)],
    ['UTF-16 cut short', Uint8Array.of(0xff, 0xfe, 0x61)],
    ['half a surrogate pair', Uint8Array.of(0xff, 0xfe, 0x3d, 0xd8)],
    ['UTF-32', Uint8Array.of(0xff, 0xfe, 0, 0, 0x61, 0, 0, 0)],
    ['a number', 7],
    ['a list of numbers', [0x61]],
  ])('refuses %s, naming the field', (_name, input) => {
    expect(() => decodeText(input, 'file')).toThrow(
      expect.objectContaining({
        code: 'invalid-input',
        message: expect.stringContaining('`file`'),
      }),
    );
  });
});
