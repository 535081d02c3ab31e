import { HARDENED } from '@keyward/keyring-api/internal';
import { parsePath, pathSteps } from '@keyward/keyring-hardware/internal';

/** The usual values of `hdPath`, as MetaMask spells them. */
export enum LedgerPath {
  /** Account i is at `m/44'/60'/i'/0/0`. */
  LedgerLive = "m/44'/60'/0'/0/0",
  /** Account i is at `m/44'/60'/0'/0/i`. */
  Bip44 = "m/44'/60'/0'/0",
  /** Account i is at `m/44'/60'/0'/i`. */
  Legacy = "m/44'/60'/0'",
}

export function accountPath(hdPath: string, index: number): string {
  return hdPath === LedgerPath.LedgerLive
    ? `m/44'/60'/${index}'/0/0`
    : `${hdPath}/${index}`;
}

/** The index of the account at `path`, if the layout `hdPath` has one there. */
export function indexIn(hdPath: string, path: string): number | undefined {
  const step = pathSteps(path)?.at(hdPath === LedgerPath.LedgerLive ? 2 : -1);
  return step !== undefined && accountPath(hdPath, step % HARDENED) === path
    ? step % HARDENED
    : undefined;
}

/** A layout's path in its one spelling, if there is room for an index below it. */
export function parseLayout(value: unknown): string | undefined {
  const hdPath = parsePath(value);
  return hdPath && parsePath(accountPath(hdPath, 0)) && hdPath;
}
