// Reads typed data as MetaMask does, into the strict form that is shown and signed.
import type { Alert } from '@keyward/confirmations';
import { alert } from '@keyward/confirmations/internal';
import {
  atomAsMetaMask,
  parseTypedData,
  parseTypedDataV1,
  readAddress,
  readAtom,
  readJson,
  RequestKind,
} from '@keyward/eth-signing/internal';
import type {
  Atom,
  ParsedRequest,
  TypedDataRules,
} from '@keyward/eth-signing/internal';
import { isRecord, toKeyringError } from '@keyward/keyring-api/internal';

import { ChangedValues, VERIFYING_CONTRACT } from './changed-values.js';
import { SHOWABLE } from './size.js';

/** @param given - The data, or its JSON text. */
export function readDappTypedData(
  given: unknown,
  account: string,
  version: 'V1' | 'V3' | 'V4',
): { parsed: ParsedRequest; alerts: Alert[] } {
  const address = readAddress(account, 'account');
  const json = readJson(given, 'data', SHOWABLE.values);
  // JSON that holds only more text is refused below, and not parsed a second time.
  const data = typeof json === 'string' ? undefined : json;
  const changes = new ChangedValues(typeof given === 'string' ? given : '');
  const rules: TypedDataRules = {
    maxValues: SHOWABLE.values,
    readAtom: (type, written, field) => {
      const value =
        field === VERIFYING_CONTRACT ? withLowerCasePrefix(written) : written;
      try {
        return readAtom(type, value, field);
      } catch (error) {
        const signed = looseAtom(type, value, field, version === 'V1');
        if (signed === undefined) {
          throw error;
        }
        changes.note({ field, type, value, signed });
        return signed;
      }
    },
  };
  try {
    const parsed =
      version === 'V1'
        ? parseTypedDataV1(data, address, rules)
        : parseTypedData(data, address, version, rules);
    return {
      parsed,
      alerts: [...changes.alerts(), ...unboundAlerts(data, parsed)],
    };
  } catch (error) {
    throw toKeyringError(
      error,
      'invalid-input',
      '`data` could not be read. Pass plain data, or its JSON.',
    );
  }
}

/** MetaMask mends a contract's `0X` before it hashes, even if the contract is typed as a string. */
function withLowerCasePrefix(value: unknown): unknown {
  return typeof value === 'string' && value.startsWith('0X')
    ? `0x${value.slice(2)}`
    : value;
}

function looseAtom(
  type: string,
  value: unknown,
  field: string,
  isVersion1: boolean,
): Atom | undefined {
  // MetaMask refuses a contract that is no address, unless it is blank or is
  // "cosmos", which the Ethereum adapters of Cosmos chains send.
  const isRefused =
    field === VERIFYING_CONTRACT && Boolean(value) && value !== 'cosmos';
  return isRefused ? undefined : atomAsMetaMask(type, value, isVersion1);
}

/** A template cannot tell this, as it gets only what is signed. */
function unboundAlerts(data: unknown, parsed: ParsedRequest): Alert[] {
  const { chainId = null } =
    isRecord(data) && isRecord(data.domain) ? data.domain : {};
  if (
    parsed.kind !== RequestKind.TypedData ||
    chainId === null ||
    'chainId' in parsed.typedData.domain
  ) {
    return [];
  }
  const words =
    'The site names a chain, but leaves it out of what is signed. The signature could be used on any chain.';
  return [alert('chain-unbound', 'warning', words)];
}
