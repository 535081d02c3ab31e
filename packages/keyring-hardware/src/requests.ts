import type { TypedData } from '@keyward/eth-signing/internal';
import { KeyringError } from '@keyward/keyring-api';
import { isList, isRecord } from '@keyward/keyring-api/internal';

import { badAnswer } from './bridge.js';

/** What every make can sign. */
export const DEVICE_METHODS = [
  'eth_signTransaction',
  'personal_sign',
  'eth_signTypedData_v3',
  'eth_signTypedData_v4',
];

export function cannotSign(
  make: string,
  subject: string,
  remedy = 'Use another account.',
): KeyringError {
  return new KeyringError(
    'unsupported-method',
    `A ${make} cannot sign ${subject}. ${remedy}`,
  );
}

/** The vendors' libraries hold some integers in floats. */
export function exactNumber(
  make: string,
  value: bigint,
  field: string,
): number {
  if (value > Number.MAX_SAFE_INTEGER) {
    throw cannotSign(make, `with a \`${field}\` of 2^53 or more`);
  }
  return Number(value);
}

/**
 * MetaMask's hashing lets a field be left out, but a device that asks for each
 * in turn cannot. `check` is shown every value, a parent before its members.
 */
export function assertComplete(
  make: string,
  data: TypedData,
  check?: (type: string, value: unknown, path: string) => void,
): void {
  const types = new Map(Object.entries(data.types));
  const visit = (type: string, value: unknown, path: string): void => {
    if (value === undefined || value === null) {
      throw cannotSign(
        make,
        `typed data in which \`${path}\` is missing or null`,
        'Give every field a value, or use another account.',
      );
    }
    check?.(type, value, path);
    if (isList(value)) {
      const itemType = type.slice(0, type.lastIndexOf('['));
      value.forEach((item, at) => visit(itemType, item, `${path}[${at}]`));
    } else if (isRecord(value)) {
      const members = new Map(Object.entries(value));
      for (const field of types.get(type) ?? []) {
        const shown = /^\w{1,40}$/u.test(field.name) ? field.name : '…';
        visit(field.type, members.get(field.name), `${path}.${shown}`);
      }
    }
  };
  visit('EIP712Domain', data.domain, 'domain');
  if (data.primaryType !== 'EIP712Domain') {
    visit(data.primaryType, data.message, 'message');
  }
}

/** Reads a bridge's answer. `v` is left out: the parity comes from recovering the account. */
export function readRAndS({ r, s }: Record<string, unknown>): {
  r: string;
  s: string;
} {
  if (typeof r !== 'string' || typeof s !== 'string') {
    throw badAnswer(typeof r === 'string' ? 's' : 'r');
  }
  return { r, s };
}
