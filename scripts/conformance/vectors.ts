import { ok } from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { isList, isRecord } from '@keyward/keyring-api/internal';

export type Fields = Record<string, unknown>;

export function readJson(folder: string, file: string): unknown {
  return JSON.parse(readFileSync(join(folder, file), 'utf8'));
}

export function fields(value: unknown): Fields {
  ok(isRecord(value), 'An object was expected.');
  return value;
}

export function list(value: unknown): readonly unknown[] {
  ok(isList(value) && value.length > 0, 'A list with items was expected.');
  return value;
}

export function textOf(value: unknown): string {
  ok(typeof value === 'string', 'Text was expected.');
  return value;
}

export function quantity(value: unknown): bigint {
  return BigInt(typeof value === 'number' ? value : textOf(value));
}
