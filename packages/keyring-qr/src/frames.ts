import { KeyringError } from '@keyward/keyring-api';
import type { Progress } from '@keyward/keyring-api';
import {
  invalidInput,
  isBytes,
  isList,
  readOptions,
} from '@keyward/keyring-api/internal';

import { extend, toBuffer, UR, URDecoder, UREncoder } from './registry.js';
import {
  damaged,
  decodeCbor,
  MAX_REQUEST_BYTES,
  MAX_SCAN_BYTES,
  readFrame,
  readUr,
  serializeUr,
  tooLarge,
} from './ur.js';
import type { Frame, SerializedUR, UrInput } from './ur.js';

export type UrFrames = {
  /** The fewest frames that hold the UR. With 1, the code need not be animated. */
  readonly count: number;
  /** The text to show next. Frames never run out: later ones make up for any missed. */
  next(): string;
};

/** `done` of `total` parts are known. `ur` is there once all of them are. */
export type ScanProgress = Progress & { ur?: SerializedUR };

type Header = { id: string; number: number; total: number };

type Message = {
  id: string;
  decoder: InstanceType<typeof URDecoder>;
  seen: Set<number>;
};

/** The decoder's work grows with the cube of this. Devices use a few dozen. */
const MAX_PARTS = 500;

/** The largest QR code holds 4,296 characters. */
const MAX_FRAGMENT = 2000;
const MIN_FRAGMENT = 10;

/**
 * Turns a UR into the frames of an animated QR code, in the upper case that
 * QR codes store most densely.
 *
 * @example
 * const frames = urFrames(request.payload);
 * setInterval(() => draw(frames.next()), 200);
 */
export function urFrames(
  ur: UrInput,
  options?: { maxFragmentLength?: number },
): UrFrames {
  const { type, cbor } = readUr(ur, MAX_REQUEST_BYTES);
  const { maxFragmentLength = 200 } = readOptions(
    options,
    ['maxFragmentLength'],
    '`urFrames`',
  );
  if (!isBetween(maxFragmentLength, MIN_FRAGMENT, MAX_FRAGMENT)) {
    throw invalidInput(
      `\`maxFragmentLength\` must be a whole number of bytes from ${MIN_FRAGMENT} to ${MAX_FRAGMENT}.`,
    );
  }
  if (cbor.length === 0) {
    throw damaged();
  }
  const encoder = new UREncoder(
    new UR(toBuffer(cbor), type),
    maxFragmentLength,
  );
  return {
    count: encoder.fragmentsLength,
    next: () => encoder.nextPart().toUpperCase(),
  };
}

/**
 * Puts scanned frames together, in any order and with any repeats or gaps.
 *
 * @example
 * const { done, total, ur } = scanner.receive(text);
 */
export class UrScanner {
  #message: Message | undefined;

  /**
   * A frame of another code starts that code afresh, as does any frame after a
   * result. Text that is no frame throws, and loses no progress.
   */
  receive(frame: string): ScanProgress {
    const read = readFrame(frame);
    if (read.sequence === undefined) {
      this.#message = undefined;
      return { done: 1, total: 1, ur: serializeUr(read) };
    }
    const { id, number, total } = readHeader(read);
    // A real code is whole long before this, and each frame that is kept takes memory.
    if (this.#message?.id !== id || this.#message.seen.size > total * 6 + 100) {
      this.#message = { id, decoder: new URDecoder(), seen: new Set() };
    }
    const { decoder, seen } = this.#message;
    if (!seen.has(number)) {
      decodeCbor(read.cbor, () => decoder.receivePart(read.text));
      seen.add(number);
    }
    if (decoder.isError()) {
      this.#message = undefined;
      throw damaged();
    }
    if (!decoder.isSuccess()) {
      return { done: decoder.receivedPartIndexes().length, total };
    }
    this.#message = undefined;
    return { done: total, total, ur: serializeUr(decoder.resultUR()) };
  }
}

/** Checks what a frame claims, as the decoder allocates by it. */
function readHeader({ type, cbor, sequence }: Frame): Header {
  const part = decodeCbor(cbor, (buffer): unknown =>
    extend.decodeToDataItem(buffer).getData(),
  );
  const [number, total, length, checksum, fragment] =
    isList(part) && part.length === 5 ? part : [];
  if (
    !isBetween(number, 1, 0xffffffff) ||
    !isBetween(total, 1, Infinity) ||
    !isBetween(length, 1, Infinity) ||
    !isBetween(checksum, 0, 0xffffffff) ||
    !isBytes(fragment) ||
    sequence !== `${number}-${total}`
  ) {
    throw damaged();
  }
  if (total > MAX_PARTS) {
    throw new KeyringError(
      'limit-exceeded',
      `The animated code has more than ${MAX_PARTS} parts. Check that it is the right code, or set the device to show denser ones.`,
    );
  }
  if (length > MAX_SCAN_BYTES) {
    throw tooLarge(MAX_SCAN_BYTES);
  }
  // The parts must cover the message, without a mass of padding.
  if (
    total * fragment.length < length ||
    total * fragment.length > 2 * MAX_SCAN_BYTES
  ) {
    throw damaged();
  }
  const id = [type, total, length, checksum, fragment.length].join();
  return { id, number, total };
}

function isBetween(value: unknown, min: number, max: number): value is number {
  return (
    typeof value === 'number' &&
    Number.isInteger(value) &&
    value >= min &&
    value <= max
  );
}
