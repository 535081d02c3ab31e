import type { KeyringError } from './errors.js';
import { invalidInput } from './errors.js';
import { withoutLastMatch } from './traces.js';

/** Few enough arguments for any engine's call stack. */
const CHUNK = 8192;

/** By tag, not class: bytes may come from another frame or compartment. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    ArrayBuffer.isView(value) &&
    Object.prototype.toString.call(value) === '[object Uint8Array]'
  );
}

/**
 * Reads text as editors save it: UTF-8 or UTF-16, with or without a byte-order
 * mark, which is dropped. It uses no `TextDecoder`, as React Native's is
 * missing or knows UTF-8 alone.
 */
export function decodeText(input: string | Uint8Array, field: string): string {
  if (typeof input !== 'string' && !isBytes(input)) {
    throw invalidInput(`\`${field}\` must be a string or a Uint8Array.`);
  }
  return withoutLastMatch(() => {
    const text = typeof input === 'string' ? input : decodeBytes(input, field);
    return text.replace(/^\uFEFF+/u, '');
  });
}

function decodeBytes(bytes: Uint8Array, field: string): string {
  // UTF-8 text holds no 0x00, 0xfe or 0xff. UTF-16 has them in its mark or its spaces.
  const isUtf16 = bytes.includes(0) || (bytes[0] ?? 0) >= 0xfe;
  return isUtf16 ? decodeUtf16(bytes, field) : decodeUtf8(bytes, field);
}

function decodeUtf8(bytes: Uint8Array, field: string): string {
  try {
    // `decodeURIComponent` is the strict UTF-8 decoder that every engine has.
    return fromCodes(bytes).replace(/[\x80-\xff]+/gu, (run) =>
      decodeURIComponent(
        run.replace(/./gu, (byte) => `%${byte.charCodeAt(0).toString(16)}`),
      ),
    );
  } catch {
    throw notText(field);
  }
}

function decodeUtf16(bytes: Uint8Array, field: string): string {
  if (bytes.length % 2 !== 0) {
    throw notText(field);
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isLittleEndian = byteOrderScore(view) >= 0;
  const units = new Uint16Array(bytes.length / 2);
  for (let index = 0; index < units.length; index += 1) {
    units[index] = view.getUint16(index * 2, isLittleEndian);
  }
  const text = fromCodes(units);
  units.fill(0);
  // Zeroes mean UTF-32 or no text at all. The pattern finds only unpaired surrogates.
  if (text.includes('\0') || /[\uD800-\uDFFF]/u.test(text)) {
    throw notText(field);
  }
  return text;
}

/**
 * Above zero when the start reads better as little-endian. Where the zero bytes
 * lie would not tell: the Japanese space, U+3000, has its zero on the other side.
 */
function byteOrderScore(view: DataView): number {
  let score = 0;
  for (let at = 0; at < Math.min(view.byteLength, 512); at += 2) {
    score += likelihood(view.getUint16(at, true));
    score -= likelihood(view.getUint16(at, false));
  }
  return score;
}

function likelihood(unit: number): number {
  if (unit === 0xfeff) {
    return 1000;
  }
  const block = Math.floor(unit / 256);
  if (block === 0x00 || block === 0x30) {
    return 2; // Latin, kana and their spaces
  }
  const isHangul = block === 0x11 || (block >= 0xac && block <= 0xd7);
  const isHan = block >= 0x4e && block <= 0x9f;
  return isHangul || isHan ? 1 : 0;
}

function fromCodes(codes: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < codes.length; at += CHUNK) {
    text += String.fromCharCode(...codes.subarray(at, at + CHUNK));
  }
  return text;
}

function notText(field: string): KeyringError {
  return invalidInput(
    `\`${field}\` is not UTF-8 or UTF-16 text. Check that it is the right file, and save it as UTF-8.`,
  );
}
