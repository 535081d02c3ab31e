import { isIndex, isRecord } from '@keyward/keyring-api/internal';
import {
  byAddress,
  damagedRecord,
  parsePath,
  readFields,
  readState,
  writeAccounts,
  writeOwnFields,
} from '@keyward/keyring-hardware/internal';
import type { HardwareState } from '@keyward/keyring-hardware/internal';
import type { Json } from '@metamask/utils';

import { accountPath, indexIn, LedgerPath, parseLayout } from './layout.js';

export type LedgerSetup = {
  hdPath: string;
  /** MetaMask's phone app finds the device by this. Keyward only keeps it. */
  deviceId: string;
};

/** Reads each shape that MetaMask has written since 2018. */
export function readRecord(record: Json): HardwareState<LedgerSetup> {
  const data = readFields(record);
  const hdPath = parseLayout(data.hdPath ?? LedgerPath.Legacy);
  if (hdPath === undefined) {
    throw damagedRecord('hdPath');
  }
  const deviceId = typeof data.deviceId === 'string' ? data.deviceId : '';
  const details = readTable(data, 'accountDetails');
  const liveIndexes = readTable(data, 'accountIndexes');
  return readState(data, { hdPath, deviceId }, (address) => {
    const path =
      pathInDetails(details.get(address), hdPath) ??
      pathOfIndex(LedgerPath.LedgerLive, liveIndexes.get(address));
    return path === undefined
      ? undefined
      : { path, index: indexIn(hdPath, path) };
  });
}

export function writeRecord(state: HardwareState<LedgerSetup>): Json {
  const { hdPath, deviceId } = state.setup;
  const [accounts, accountDetails] = writeAccounts(state, ({ path }) =>
    path === undefined
      ? undefined
      : { bip44: isLedgerLive(path, hdPath), hdPath: path },
  );
  return {
    hdPath,
    accounts,
    deviceId,
    accountDetails,
    implementFullBIP44: false,
    ...writeOwnFields(state),
  };
}

function readTable(
  record: Record<string, unknown>,
  field: string,
): Map<string, unknown> {
  const table = record[field] ?? {};
  if (!isRecord(table)) {
    throw damagedRecord(field);
  }
  return byAddress(table);
}

/** An account whose details say nothing is searched for on the device. */
function pathInDetails(details: unknown, hdPath: string): string | undefined {
  if (!isRecord(details)) {
    return undefined;
  }
  // MetaMask's `bip44` means Ledger Live.
  const layout = details.bip44 === true ? LedgerPath.LedgerLive : hdPath;
  return parsePath(details.hdPath) ?? pathOfIndex(layout, details.index);
}

function pathOfIndex(hdPath: string, index: unknown): string | undefined {
  return isIndex(index) ? accountPath(hdPath, index) : undefined;
}

/** Ledger Live and BIP-44 share their first account. */
function isLedgerLive(path: string, hdPath: string): boolean {
  const index = indexIn(LedgerPath.LedgerLive, path);
  return index === 0 ? hdPath === LedgerPath.LedgerLive : index !== undefined;
}
