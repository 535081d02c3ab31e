import type { KeyringError } from './errors.js';
import { invalidInput } from './errors.js';
import { withoutLastMatch } from './traces.js';

/** This many arguments fit on the call stack of any JavaScript engine. */
const MAX_ARGUMENTS = 8192;

/**
 * Recognises a Uint8Array by its tag and not its class, because it may come from
 * another frame or compartment.
 */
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
  // UTF-8 text has no 0x00, 0xfe or 0xff byte. UTF-16 text has them in its
  // byte-order mark or its spaces.
  const isUtf16 = bytes.includes(0) || (bytes[0] ?? 0) >= 0xfe;
  return isUtf16 ? decodeUtf16(bytes, field) : decodeUtf8(bytes, field);
}

function decodeUtf8(bytes: Uint8Array, field: string): string {
  try {
    // `decodeURIComponent` is the strict UTF-8 decoder that every engine has.
    return fromCharCodes(bytes).replace(/[\x80-\xff]+/gu, (run) =>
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
  const text = fromCharCodes(units);
  units.fill(0);
  // A zero character means that this is UTF-32, or not text at all. The pattern
  // matches only unpaired surrogates.
  if (text.includes('\0') || /[\uD800-\uDFFF]/u.test(text)) {
    throw notText(field);
  }
  return text;
}

/**
 * Returns a score that is above zero if the start of the text reads better as
 * little-endian. The position of the zero bytes is not enough to tell, because
 * the Japanese space, U+3000, has its zero byte on the other side.
 */
function byteOrderScore(view: DataView): number {
  let score = 0;
  for (let offset = 0; offset < Math.min(view.byteLength, 512); offset += 2) {
    score += likelihood(view.getUint16(offset, true));
    score -= likelihood(view.getUint16(offset, false));
  }
  return score;
}

/**
 * Scores how likely a UTF-16 code unit is to appear in a recovery phrase or a
 * keystore.
 */
function likelihood(unit: number): number {
  if (unit === 0xfeff) {
    return 1000;
  }
  const block = Math.floor(unit / 256);
  if (block === 0x00 || block === 0x30) {
    // These blocks hold Latin letters, kana and their spaces.
    return 2;
  }
  const isHangul = block === 0x11 || (block >= 0xac && block <= 0xd7);
  const isHan = block >= 0x4e && block <= 0x9f;
  return isHangul || isHan ? 1 : 0;
}

function fromCharCodes(codes: Uint8Array | Uint16Array): string {
  let text = '';
  for (let offset = 0; offset < codes.length; offset += MAX_ARGUMENTS) {
    const part = codes.subarray(offset, offset + MAX_ARGUMENTS);
    // Spreading a typed array into arguments is much slower.
    text += String(Reflect.apply(String.fromCharCode, undefined, part));
  }
  return text;
}

function notText(field: string): KeyringError {
  return invalidInput(
    `\`${field}\` is not UTF-8 or UTF-16 text. Check that it is the right file, and save it as UTF-8.`,
  );
}
