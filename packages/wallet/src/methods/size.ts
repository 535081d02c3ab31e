import { revealedLength } from '@keyward/confirmations/internal';
import { decodeUtf8 } from '@keyward/eth-signing/internal';
import { isList } from '@keyward/keyring-api/internal';

import { Code, ProviderError } from '../errors.js';

export type SizeLimit = {
  characters: number;
  values: number;
  /** What is signed takes a Uint8Array as bytes. In JSON, each of its bytes is a value. */
  valuesPerByte: 0 | 1;
  /** How many characters a string counts for. */
  lengthOf: (text: string) => number;
  message: string;
};

const MIB = 1024 * 1024;

/** Room for a transaction with a block's worth of blobs, or a large bulk order. */
export const SHOWABLE: SizeLimit = {
  characters: 4 * MIB,
  values: 20_000,
  valuesPerByte: 0,
  lengthOf: (text) => text.length,
  message:
    'The request is too large: it has over 4 MiB of text or hex, or over 20,000 values. Send a smaller one.',
};

/**
 * For params that are not shown, but copied or sent to a node as JSON. It is more
 * than geth and reth take by default, so a large call is the node's to refuse.
 */
export const AS_JSON: SizeLimit = {
  characters: 16 * MIB,
  values: 500_000,
  valuesPerByte: 1,
  lengthOf: escapedLength,
  message:
    'The request is too large: it has over 16 MiB of text or hex, or over 500,000 values. Send a smaller one.',
};

/** As much as a snap's sandbox takes in one message. Sites send proving keys to snaps, for example. */
export const FOR_PLUGINS: SizeLimit = {
  characters: 64 * MIB,
  values: 2_000_000,
  valuesPerByte: 1,
  lengthOf: (text) => text.length,
  message:
    'The request is too large: it has over 64 MiB of text or hex, or over two million values. Send a smaller one.',
};

/** Keyrings take more, but would hash it, and a UI draw it, for seconds. Text counts as it is shown. */
export function assertShowable(params: unknown): void {
  if (!fits(params, { ...SHOWABLE, lengthOf: revealedLength })) {
    throw tooLarge(SHOWABLE);
  }
}

/** A message travels as hex, but is shown as text if it is UTF-8. */
export function assertShowableMessage(message: Uint8Array): void {
  if (revealedLength(decodeUtf8(message) ?? '', true) > SHOWABLE.characters) {
    throw tooLarge(SHOWABLE);
  }
}

export function tooLarge({ message }: SizeLimit): ProviderError {
  return new ProviderError(Code.LimitExceeded, message);
}

/**
 * Measures without parsing or copying, and stops at the limit. An object that
 * occurs many times counts each time, so one that contains itself never fits.
 */
export function fits(params: unknown, limit: SizeLimit): boolean {
  // Text that is too long as it stands is not looked at.
  const lengthOf = (text: string): number =>
    text.length > limit.characters ? text.length : limit.lengthOf(text);
  const waiting = [params];
  let values = 1;
  let characters = 0;
  while (waiting.length > 0 && characters <= limit.characters) {
    const value = waiting.pop();
    if (typeof value === 'string' || value instanceof String) {
      characters += lengthOf(String(value));
    } else if (ArrayBuffer.isView(value)) {
      characters += value.byteLength * 2;
      values += value.byteLength * limit.valuesPerByte;
    } else if (typeof value === 'object' && value !== null) {
      const keys = isList(value) ? [] : Object.keys(value);
      values += isList(value) ? value.length : keys.length;
      if (values > limit.values) {
        return false;
      }
      characters += keys.reduce((sum, key) => sum + lengthOf(key), 0);
      for (const member of isList(value) ? value : Object.values(value)) {
        waiting.push(member);
      }
    }
  }
  return characters <= limit.characters && values <= limit.values;
}

/** At most this long in JSON, which writes a control character or half a surrogate pair as six. */
function escapedLength(text: string): number {
  const escaped = /[\p{Cc}\p{Cs}]/gu;
  let { length } = text;
  while (escaped.test(text)) {
    length += 5;
  }
  return length;
}
