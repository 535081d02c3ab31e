// What the vault keeps of a snap's accounts. Their keys stay with the snap.
import {
  ETH_ACCOUNT_TYPE,
  PRIVATE_KEY_METHODS,
} from '@keyward/eth-signing/internal';
import {
  isEthereumAddress,
  isLowerCaseAddress,
  normalizeAddress,
} from '@keyward/keyring-api/internal';
import {
  array,
  object,
  optional,
  pattern,
  size,
  string,
  type,
} from '@metamask/superstruct';
import type { Infer } from '@metamask/superstruct';

import { invalidParams } from '../errors.js';
import { chainId, jsonObject, parse } from '../parse.js';
import { isSnapId } from '../snap-id.js';

/** Among an Ethereum account's scopes, it stands for all chains. */
export const ANY_ETHEREUM_CHAIN = 'eip155:0';

// No field can hold a `/`, so none passes for a derivation path in the record.
const fields = {
  id: pattern(string(), /^[-\w.:]{1,128}$/u),
  // CAIP-10. With no colon, it cannot pass for another keyring's account id.
  address: pattern(string(), /^[-\w.%]{1,128}$/u),
  type: pattern(string(), /^[-a-z0-9]{3,8}:[-\w]{1,64}$/u),
  methods: size(array(pattern(string(), /^[-\w.:]{1,64}$/u)), 0, 64),
  scopes: size(array(chainId), 1, 256),
};

const storedAccount = object(fields);

/** Strict, so that a record with fields from a later version is kept untouched. */
const record = object({ snapId: string(), accounts: array(storedAccount) });

const announcedAccount = type({
  ...fields,
  scopes: optional(fields.scopes),
  options: optional(jsonObject),
});

/** `id` is the snap's name for the account, not the controller's. */
export type SnapAccount = Infer<typeof storedAccount>;

export type SnapRecord = Infer<typeof record>;

/** An account, and the recovery phrase that the snap says it comes from. */
export type Announcement = { account: SnapAccount; entropySource: unknown };

export function isEthereum(account: { type: string }): boolean {
  return account.type === ETH_ACCOUNT_TYPE;
}

/** Reads an account as a snap describes it. Its `options` are not kept: they may hold a key. */
export function readAnnouncement(value: unknown): Announcement {
  const given = parse(value, announcedAccount, 'account');
  const methods = [...new Set(given.methods)];
  const account = {
    id: given.id,
    address: normalizeAddress(given.address),
    type: given.type,
    methods: isEthereum(given) ? verifiable(methods) : methods,
    scopes: [...new Set(given.scopes ?? [ANY_ETHEREUM_CHAIN])],
  };
  const fault = faultOf(account);
  if (fault) {
    throw invalidParams(fault);
  }
  return { account, entropySource: given.options?.entropySource };
}

export function readRecord(
  value: unknown,
  fail: (message: string) => Error,
): SnapRecord {
  const { snapId, accounts } = parse(value, record, 'snap keyring', fail);
  const isUnique = (key: 'id' | 'address'): boolean =>
    new Set(accounts.map((each) => each[key])).size === accounts.length;
  const fault = accounts.map(faultOf).find(Boolean);
  if (fault || !isSnapId(snapId) || !isUnique('id') || !isUnique('address')) {
    throw fail(
      fault ?? "A snap keyring needs a snap's id, and each account only once.",
    );
  }
  return { snapId, accounts: accounts.map(copyAccount) };
}

export function copyAccount(account: SnapAccount): SnapAccount {
  const { methods, scopes } = account;
  return { ...account, methods: [...methods], scopes: [...scopes] };
}

/** Only signatures can be checked against an address. An encryption key could be anyone's. */
function verifiable(methods: string[]): string[] {
  return PRIVATE_KEY_METHODS.filter(
    (method) =>
      method.includes('_sign') && methods.includes(nameInSnap(method)),
  );
}

/** Snaps know the first version of typed data by one of its two names. */
export function nameInSnap(method: string): string {
  return method === 'eth_signTypedData' ? 'eth_signTypedData_v1' : method;
}

/** Whatever looks like Ethereum must be an account whose signatures are checked. */
function faultOf(account: SnapAccount): string | undefined {
  const { address, scopes } = account;
  const isOnEthereum = (name: string): boolean => name.startsWith('eip155:');
  if (isEthereum(account)) {
    return isLowerCaseAddress(address) && scopes.every(isOnEthereum)
      ? undefined
      : 'An eip155:eoa account needs an Ethereum `address`, and eip155 `scopes` only. Correct them.';
  }
  return isEthereumAddress(address) ||
    [account.type, ...scopes].some(isOnEthereum)
    ? 'An Ethereum account must have the `type` eip155:eoa, as no other has signatures that can be checked. Give an account of another chain its own `scopes`.'
    : undefined;
}
