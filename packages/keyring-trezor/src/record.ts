import { invalidInput, isIndex } from '@keyward/keyring-api/internal';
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

const DEFAULT_HD_PATH = "m/44'/60'/0'/0";

/** Elsewhere this names the Ledger Live layout, which a Trezor record cannot hold. */
const LEDGER_LIVE_NAME = "m/44'/60'/0'/0/0";

/** Connect gives no key above this depth. */
const MIN_DEPTH = 3;

/** The accounts are the children of `hdPath`. */
export type TrezorSetup = { hdPath: string; session?: string };

export function readHdPath(value: unknown = DEFAULT_HD_PATH): string {
  const hdPath = parseParentPath(value);
  if (
    hdPath === undefined ||
    hdPath === LEDGER_LIVE_NAME ||
    hdPath.split('/').length <= MIN_DEPTH
  ) {
    throw invalidInput(
      `\`hdPath\` must be a BIP-32 path of 3 to 9 steps whose children are the accounts, such as ${DEFAULT_HD_PATH}. For Ledger Live's account n, use m/44'/60'/n'/0 and index 0.`,
    );
  }
  return hdPath;
}

export function readRecord(record: Json): HardwareState<TrezorSetup> {
  const data = readFields(record);
  const hdPath = parseParentPath(data.hdPath ?? DEFAULT_HD_PATH);
  if (hdPath === undefined) {
    throw damagedRecord('hdPath');
  }
  const indexes = byAddress(data.paths);
  const session = typeof data.session === 'string' ? data.session : undefined;
  return readState(data, { hdPath, session }, (address) => {
    const index = indexes.get(address);
    return isIndex(index) ? { index, path: `${hdPath}/${index}` } : undefined;
  });
}

/** MetaMask reads only `hdPath` and `accounts` back. */
export function writeRecord(state: HardwareState<TrezorSetup>): Json {
  const { hdPath, session } = state.setup;
  const [accounts, paths] = writeAccounts(state, ({ index }) => index);
  return {
    hdPath,
    accounts,
    paths,
    page: 0,
    perPage: 5,
    unlockedAccount: 0,
    ...(session === undefined ? {} : { session }),
    ...writeOwnFields(state),
  };
}

function parseParentPath(value: unknown): string | undefined {
  const path = parsePath(value);
  return path && parsePath(`${path}/0`) && path;
}
