import { KeyringError } from '@keyward/keyring-api';
import { assertAccountLimit } from '@keyward/keyring-api/internal';

import { deviceError } from './bridge.js';
import type { HardwareState } from './state.js';
import type { LocatedAccount } from './wallet-reader.js';
import type { Wallet } from './wallet.js';

export function assertSameWallet(
  walletId: string | undefined,
  wallet: Pick<Wallet<unknown>, 'id'>,
): void {
  if (walletId !== undefined && walletId !== wallet.id) {
    throw deviceError('wrong-device');
  }
}

export function notInWallet(subject: string): KeyringError {
  return new KeyringError(
    'wrong-device',
    `The device's wallet does not seem to hold ${subject}. Use the right device and passphrase. If they are right, add the account again by its index.`,
  );
}

/** Finding an account must not bring it back if it was removed meanwhile. */
export function stillHeld(
  { accounts }: HardwareState<unknown>,
  located: readonly LocatedAccount[],
): LocatedAccount[] {
  return located.filter(({ address }) => accounts.has(address));
}

/** The state paired with `wallet` and holding `seen`, or the same state if it already is. */
export function paired<Setup>(
  state: HardwareState<Setup>,
  wallet: Pick<Wallet<Setup>, 'id' | 'setup' | 'merge'>,
  seen: readonly LocatedAccount[],
): HardwareState<Setup> {
  assertSameWallet(state.walletId, wallet);
  const setup = wallet.merge ? wallet.merge(state.setup) : wallet.setup;
  const news = seen.filter(({ address, path }) => {
    const held = state.accounts.get(address);
    return !held?.isConfirmed || held.path !== path;
  });
  if (
    news.length === 0 &&
    state.walletId === wallet.id &&
    JSON.stringify(state.setup) === JSON.stringify(setup)
  ) {
    return state;
  }
  const accounts = new Map(state.accounts);
  for (const account of news) {
    accounts.set(account.address, { ...account, isConfirmed: true });
  }
  assertAccountLimit(accounts.size);
  return { setup, walletId: wallet.id, accounts };
}
