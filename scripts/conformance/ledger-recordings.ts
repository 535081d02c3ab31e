import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { SignTypedDataVersion, TypedDataUtils } from '@metamask/eth-sig-util';
import type { MessageTypes, TypedMessage } from '@metamask/eth-sig-util';
import { hashMessage, keccak256, SigningKey, Transaction } from 'ethers';

/** In hex. The answer ends with its status word. */
export type Exchange = { command: string; answer: string };

export type Recording = {
  name: string;
  exchanges: Exchange[];
  /** The typed data that was signed, as JSON text. */
  message: string | undefined;
};

const parse: (text: string) => TypedMessage<MessageTypes> = JSON.parse;

/** Each `.apdus` file of a folder, by its name without the extension. */
export function readRecordings(folder: string): Map<string, Exchange[]> {
  const files = readdirSync(folder)
    .filter((file) => file.endsWith('.apdus'))
    .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }));
  return new Map(
    files.map((file) => [
      file.replace(/\.apdus$/u, ''),
      readRecording(join(folder, file)),
    ]),
  );
}

function readRecording(file: string): Exchange[] {
  const pairs = readFileSync(file, 'utf8').matchAll(/=> (\w+)\s+<= (\w+)/gu);
  const exchanges = Array.from(pairs, ([, command = '', answer = '']) => ({
    command,
    answer,
  }));
  if (exchanges.length === 0) {
    throw new Error(`${file} has no \`=>\` line followed by a \`<=\` line.`);
  }
  return exchanges;
}

/** The path that a request starts with, and the hex after it, over all its commands. */
export function readRequest(exchanges: Exchange[]): {
  path: string;
  payload: string;
} {
  const data = Buffer.from(
    exchanges.map(({ command }) => command.slice(10)).join(''),
    'hex',
  );
  const steps = Array.from({ length: data.readUInt8() }, (_, index) => {
    const step = data.readUInt32BE(1 + 4 * index);
    return step < 2 ** 31 ? step : `${step - 2 ** 31}'`;
  });
  return {
    path: ['m', ...steps].join('/'),
    payload: data.subarray(1 + 4 * steps.length).toString('hex'),
  };
}

/** The signature in the last answer. */
export function readSignature(exchanges: Exchange[]): {
  v: number;
  r: string;
  s: string;
} {
  const answer = exchanges.at(-1)?.answer ?? '';
  return {
    v: Number.parseInt(answer.slice(0, 2), 16),
    r: `0x${answer.slice(2, 66)}`,
    s: `0x${answer.slice(66, 130)}`,
  };
}

/** What a recording signs, with its digest by ethers or, for typed data, MetaMask. */
export function signedIn({ exchanges, message }: Recording): {
  path: string;
  payload: string;
  digest: string;
} {
  const instruction = exchanges.at(-1)?.command.slice(0, 4) ?? '';
  const request = readRequest(
    exchanges.filter(({ command }) => command.startsWith(instruction)),
  );
  const { payload } = request;
  if (message) {
    const hash = TypedDataUtils.eip712Hash(
      parse(message),
      SignTypedDataVersion.V4,
    );
    return { ...request, digest: `0x${Buffer.from(hash).toString('hex')}` };
  }
  const digest =
    instruction === 'e008'
      ? hashMessage(Buffer.from(payload.slice(8), 'hex'))
      : keccak256(`0x${instruction === 'e00c' ? '1901' : ''}${payload}`);
  return { ...request, digest };
}

/** The key that made the recorded signature, by the `v` that the device gave. */
export function recordedSigner(recording: Recording, digest: string): string {
  const { v, r, s } = readSignature(recording.exchanges);
  let offset = 27;
  if (recording.exchanges.at(-1)?.command.startsWith('e004')) {
    const { payload } = signedIn(recording);
    const { type, chainId } = Transaction.from(`0x${payload}`);
    // The device uses the first four bytes of the chain id, and gives one of `v`.
    const digits = chainId.toString(16);
    const top = parseInt(digits.slice(0, 8 - (digits.length % 2)), 16);
    offset = type === 0 ? (top * 2 + (top ? 35 : 27)) % 256 : 0;
  }
  assert([0, 1].includes((v - offset + 256) % 256), `a \`v\` of ${v}`);
  const yParity = v === offset ? 0 : 1;
  return SigningKey.recoverPublicKey(digest, { r, s, yParity });
}

/** Keyward does not send the device a type that the message never uses. */
export function withoutUnusedTypes({
  exchanges,
  message,
}: Recording): Exchange[] {
  if (!message) {
    return exchanges;
  }
  const { types, primaryType } = parse(message);
  const used = TypedDataUtils.findTypeDependencies(String(primaryType), types);
  used.add('EIP712Domain');
  let type = '';
  return exchanges.filter(({ command }) => {
    if (command.startsWith('e01a0000')) {
      type = Buffer.from(command.slice(10), 'hex').toString();
    }
    return !command.startsWith('e01a') || used.has(type);
  });
}
