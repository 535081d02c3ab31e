const MAX_DEPTH = 16;
const INDEFINITE = 31;
const BREAK = 0xff;

const BYTES = 2;
const TEXT = 3;
const ARRAY = 4;
const MAP = 5;
const TAG = 6;

/**
 * Whether these bytes are exactly one CBOR item, of modest depth. The library's
 * decoder trusts the lengths that it reads: five bytes can make it allocate
 * 4 GiB, and a cut-off key is padded with zeroes.
 */
export function isSoundCbor(bytes: Uint8Array): boolean {
  return endOfItem(bytes, 0, 0) === bytes.length;
}

/** Each step reads a byte or ends the walk, which `Infinity` does. */
function endOfItem(bytes: Uint8Array, start: number, depth: number): number {
  const head = bytes[start];
  if (head === undefined || depth > MAX_DEPTH) {
    return Infinity;
  }
  const major = head >> 5;
  const info = head & 31;
  let at = start + 1;
  if (info === INDEFINITE && (major === ARRAY || major === MAP)) {
    while (at < bytes.length && bytes[at] !== BREAK) {
      at = endOfItem(bytes, at, depth + 1);
    }
    return at + 1;
  }
  if (info > 27) {
    return Infinity;
  }
  const width = info < 24 ? 0 : 2 ** (info - 24);
  const argument = bytes
    .subarray(at, at + width)
    .reduce((sum, byte) => sum * 256 + byte, width === 0 ? info : 0);
  at += width;
  if (major === BYTES || major === TEXT) {
    return at + argument;
  }
  const items = { [ARRAY]: argument, [MAP]: argument * 2, [TAG]: 1 }[major];
  for (let item = 0; item < (items ?? 0) && at !== Infinity; item += 1) {
    at = endOfItem(bytes, at, depth + 1);
  }
  return at;
}
