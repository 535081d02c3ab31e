import { assertAccountLimit } from './accounts.js';
import { invalidInput } from './errors.js';
import { isList } from './input.js';

/**
 * Adding this to a BIP-32 index hardens it. It is also one more than the highest
 * index.
 */
export const HARDENED = 2 ** 31;

export function isIndex(value: unknown): value is number {
  return (
    typeof value === 'number' &&
    Number.isInteger(value) &&
    value >= 0 &&
    value < HARDENED
  );
}

export function readIndex(value: unknown, field: string): number {
  if (!isIndex(value)) {
    throw invalidInput(
      `\`${field}\` must be a whole number from 0 to 2^31 - 1.`,
    );
  }
  // This turns -0 into 0, as saving it in JSON would.
  return Math.abs(value);
}

export function readIndexes(value: unknown): number[] {
  if (!isList(value)) {
    throw invalidInput('`indexes` must be an array of account indexes.');
  }
  assertAccountLimit(value.length);
  return Array.from(value, (index, position) =>
    readIndex(index, `indexes[${position}]`),
  );
}

/** Reads a number of accounts. */
export function readCount(value: unknown, field: string): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0) {
    throw invalidInput(`\`${field}\` must be a whole number, 0 or more.`);
  }
  assertAccountLimit(value);
  return value;
}

/**
 * Parses one step of a path, such as `44'`. Returns NaN unless it is an index
 * with an optional `'` at the end.
 */
export function parseStep(step: string): number {
  const number = /^\d+'?$/u.test(step) ? Number.parseInt(step, 10) : NaN;
  return isIndex(number) ? number + (step.endsWith("'") ? HARDENED : 0) : NaN;
}

export function spellStep(step: number): `${number}` | `${number}'` {
  return step >= HARDENED ? `${step - HARDENED}'` : `${step}`;
}

export function spellPath(steps: readonly number[]): string {
  return ['m', ...steps.map(spellStep)].join('/');
}

/**
 * Replaces `h`, and the curly quotes that editors put in, with the `'` that marks
 * a hardened step.
 */
export function withPlainMarks(path: string): string {
  return path.replace(/[h\u2018\u2019\u2032]/giu, "'");
}
