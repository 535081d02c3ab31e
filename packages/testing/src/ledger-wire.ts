import { spellPath } from '@keyward/keyring-api/internal';
import { bytesToHex } from '@noble/hashes/utils.js';

export const Status = {
  Ok: 0x9000,
  RefusedOnDashboard: 0x5501,
  Locked: 0x5515,
  UnknownTransactionType: 0x6501,
  NoSuchApp: 0x6807,
  NotAllowed: 0x6980,
  Refused: 0x6985,
  BadData: 0x6a80,
  UnknownInstruction: 0x6d00,
  UnknownClass: 0x6e00,
} as const;

/** The device answers with this status word, and no data. */
export class StatusError extends Error {
  readonly status: number;

  constructor(status: number) {
    super(status.toString(16));
    this.status = status;
  }
}

/** Whatever else goes wrong in the app is the fault of the data it was sent. */
export function statusOf(error: unknown): number {
  return error instanceof StatusError ? error.status : Status.BadData;
}

export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${bytesToHex(bytes)}`);
}

/** Reads a command's data from front to back. Reading past its end is bad data. */
export class ByteReader {
  #rest: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.#rest = bytes;
  }

  get rest(): Uint8Array {
    return this.#rest;
  }

  bytes(length: number): Uint8Array {
    if (length > this.#rest.length) {
      throw new StatusError(Status.BadData);
    }
    const bytes = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return bytes;
  }

  /** Big-endian. */
  uint(size = 1): number {
    return Number(toBigInt(this.bytes(size)));
  }

  /** Bytes that follow their one-byte length. */
  sized(): Uint8Array {
    return this.bytes(this.uint());
  }

  /** A transaction's type, and the length of its RLP list, which the app takes in any form. */
  envelope(): { type: number; length: number } {
    const first = this.uint();
    const type = first < 0x80 ? first : 0;
    const head = first < 0x80 ? this.uint() : first;
    return { type, length: head > 0xf7 ? this.uint(head - 0xf7) : head - 0xc0 };
  }

  path(): string {
    return spellPath(Array.from({ length: this.uint() }, () => this.uint(4)));
  }
}

export function toText(bytes: Uint8Array): string {
  // A byte-order mark in a signed string is part of it.
  return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(
    bytes,
  );
}
