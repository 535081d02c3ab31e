import {
  invalidInput,
  isBytes,
  isList,
  isRecord,
} from '@keyward/keyring-api/internal';
import { wordlist } from '@scure/bip39/wordlists/english.js';

// MetaMask passes a phrase as its words' places in the English list, each in two
// bytes, low byte first.
const MAX_PLACE_BYTES = 48;

/** Undefined for a phrase in another language. */
export function toPlaces(phrase: string): Uint8Array | undefined {
  const places = phrase.split(' ').map((word) => wordlist.indexOf(word));
  return places.includes(-1)
    ? undefined
    : Uint8Array.from(places.flatMap((place) => [place & 0xff, place >> 8]));
}

/** Takes a phrase in any of MetaMask's forms, and gives text or the bytes of text. */
export function toPhraseInput(value: unknown): string | Uint8Array {
  if (typeof value === 'string') {
    return value;
  }
  const bytes = toBytes(value);
  // No phrase is this short as text, and no text has so low a byte in every second place.
  const isPlaces =
    bytes.length <= MAX_PLACE_BYTES &&
    bytes.length % 2 === 0 &&
    bytes.every((byte, at) => at % 2 === 0 || byte < 8);
  if (!isPlaces) {
    return bytes;
  }
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from(
    { length: bytes.length / 2 },
    (_, at) => wordlist[view.getUint16(at * 2, true)],
  ).join(' ');
}

function toBytes(value: unknown): Uint8Array {
  if (isBytes(value)) {
    return value;
  }
  // What JSON makes of a Buffer, and of a Uint8Array.
  const list =
    isRecord(value) && value.type === 'Buffer'
      ? value.data
      : isRecord(value)
        ? Object.values(value)
        : value;
  if (!isList(list) || !list.every(isByte)) {
    throw invalidInput('`mnemonic` must be a phrase, as text or as bytes.');
  }
  return Uint8Array.from(list);
}

function isByte(value: unknown): value is number {
  return typeof value === 'number' && (value & 0xff) === value;
}
