import { KeyringError } from '@keyward/keyring-api';
import {
  invalidInput,
  isRecord,
  withoutCause,
} from '@keyward/keyring-api/internal';
import { bytesToHex, hexToBytes } from '@noble/hashes/utils.js';

import { isSoundCbor } from './cbor.js';
import { toBuffer, URDecoder } from './registry.js';

/** A Uniform Resource, with its CBOR in hex. */
export type SerializedUR = { type: string; cbor: string };

/** A UR, or the `ur:` text of a code that has one frame, in any letter case. */
export type UrInput = SerializedUR | string;

export type Ur = { type: string; cbor: Uint8Array };

/** `sequence` is the `3-9` of an animated code's frame. */
export type Frame = Ur & { sequence: string | undefined; text: string };

/** A device shows keys and signatures, which take a few KiB at most. */
export const MAX_SCAN_BYTES = 64 * 1024;

/** Twice what a node takes as a transaction, and minutes of scanning already. */
export const MAX_SIGN_BYTES = 256 * 1024;

/** With room for the fields around the data. */
export const MAX_REQUEST_BYTES = MAX_SIGN_BYTES + 1024;

const TYPE = /^[a-z0-9-]{1,40}$/u;
const FRAME = /^ur:([a-z0-9-]{1,40})\/(?:(\d{1,10}-\d{1,10})\/)?([a-z]+)$/u;

export function serializeUr({ type, cbor }: Ur): SerializedUR {
  return { type, cbor: bytesToHex(cbor) };
}

/** Reads any value that was given as a UR. No error quotes it: it may be a secret. */
export function readUr(value: unknown, maxBytes = MAX_SCAN_BYTES): Ur {
  if (typeof value === 'string') {
    const { type, cbor, sequence } = readFrame(value, maxBytes);
    if (sequence !== undefined) {
      throw invalidInput(
        '`ur` is one frame of an animated code. Give every frame to a `UrScanner`, and pass on the UR that it returns.',
      );
    }
    return { type, cbor };
  }
  const { type, cbor } = isRecord(value) ? value : {};
  if (typeof type !== 'string' || typeof cbor !== 'string') {
    throw invalidInput(
      '`ur` must be `ur:` text, or { type, cbor } with the CBOR as hex text.',
    );
  }
  const digits = cbor.replace(/^0x/iu, '');
  if (digits.length > maxBytes * 2) {
    throw tooLarge(maxBytes);
  }
  if (!TYPE.test(type.toLowerCase())) {
    throw invalidInput('`ur.type` must be a UR type, such as crypto-hdkey.');
  }
  if (!/^[0-9a-f]+$/iu.test(digits) || digits.length % 2 !== 0) {
    throw invalidInput('`ur.cbor` must be hex, with two digits for each byte.');
  }
  return { type: type.toLowerCase(), cbor: hexToBytes(digits) };
}

/** Reads the text of one QR code, and checks its CRC. */
export function readFrame(value: unknown, maxBytes = MAX_SCAN_BYTES): Frame {
  if (typeof value !== 'string') {
    throw invalidInput('`frame` must be the text of a QR code.');
  }
  // Two letters make a byte. The rest is room for the type and the checksum.
  if (value.length > maxBytes * 2 + 100) {
    throw tooLarge(maxBytes);
  }
  const text = value.trim().toLowerCase();
  const [, type, sequence, body] = FRAME.exec(text) ?? [];
  if (type === undefined || body === undefined) {
    throw text.startsWith('ur:')
      ? damaged()
      : invalidInput(
          'This QR code is not a UR: its text does not start with `ur:`. Scan the code that the hardware wallet shows for Ethereum software wallets.',
        );
  }
  try {
    const { cbor } = URDecoder.decode(`ur:${type}/${body}`);
    return { type, cbor, sequence, text };
  } catch {
    throw damaged();
  }
}

/** Has the library decode scanned CBOR, once that is safe. */
export function decodeCbor<Result>(
  cbor: Uint8Array,
  decode: (buffer: Buffer) => Result,
): Result {
  if (!isSoundCbor(cbor)) {
    throw damaged();
  }
  try {
    return decode(toBuffer(cbor));
  } catch (error) {
    const { code, message } = damaged();
    throw withoutCause(error, code, message);
  }
}

export function damaged(): KeyringError {
  return invalidInput(
    'The QR code is damaged, or is not in the form that its type promises. Have the device show it again, and scan it once more.',
  );
}

export function tooLarge(maxBytes: number): KeyringError {
  return new KeyringError(
    'limit-exceeded',
    `The QR code holds more than ${maxBytes / 1024} KiB. Check that it is the right code.`,
  );
}
