import { KeyringError } from './errors.js';

export type KeyringAccount = {
  /** An Ethereum address is in lower case. */
  readonly address: string;
  /** A CAIP-2 namespace and a kind of account, such as `eip155:eoa`. */
  readonly type: string;
  /** The request methods that this account can answer. */
  readonly methods: readonly string[];
};

export const MAX_ACCOUNTS = 100_000;

const ETHEREUM_ADDRESS = /^0x[0-9a-f]{40}$/iu;
const LOWER_CASE_ADDRESS = /^0x[0-9a-f]{40}$/u;

/** Accepts any letter case, and does not check an EIP-55 checksum. */
export function isEthereumAddress(value: unknown): value is string {
  return typeof value === 'string' && ETHEREUM_ADDRESS.test(value);
}

/** Whether `value` is an Ethereum address as Keyward stores and returns it. */
export function isLowerCaseAddress(value: unknown): value is string {
  return typeof value === 'string' && LOWER_CASE_ADDRESS.test(value);
}

/** Puts an Ethereum address in lower case. Other chains' addresses are case-sensitive, and stay as they are. */
export function normalizeAddress(address: string): string {
  // Every unlock and save brings each address here, and the pattern is the slow part.
  const lower = address.toLowerCase();
  return lower !== address && ETHEREUM_ADDRESS.test(address) ? lower : address;
}

/**
 * The key under which a keyring is given a function that counts the accounts in
 * the rest of its vault. It is a symbol so that it cannot clash with a member of
 * an app's own keyring. Only a keyring that has the key is given the function.
 */
export const COUNT_OTHER_ACCOUNTS = /* @__PURE__ */ Symbol.for(
  'keyward.countOtherAccounts',
);

/** Has `keyring` ask `count` how many accounts the rest of its vault holds. */
export function setOtherAccountsCounter(
  keyring: object,
  count: () => number,
): void {
  if (COUNT_OTHER_ACCOUNTS in keyring) {
    Reflect.set(keyring, COUNT_OTHER_ACCOUNTS, count);
  }
}

/** Pass `keyring` to count the rest of its vault too, and so refuse before any slow work. */
export function assertAccountLimit(
  count: number,
  keyring?: { [COUNT_OTHER_ACCOUNTS]: () => number },
): void {
  if (count + (keyring?.[COUNT_OTHER_ACCOUNTS]() ?? 0) > MAX_ACCOUNTS) {
    throw new KeyringError(
      'limit-exceeded',
      'A vault holds at most 100,000 accounts. Add fewer, or remove some first.',
    );
  }
}

/** The message quotes `account` only if it is plainly an address, because people paste keys in the wrong field. */
export function unknownAccount(account: unknown): KeyringError {
  const subject = isEthereumAddress(account)
    ? `Account ${account.toLowerCase()}`
    : 'That account';
  return new KeyringError(
    'unknown-account',
    `${subject} is not here. Check it against the list of accounts.`,
  );
}

export function unsupportedMethod(method: unknown): KeyringError {
  const subject =
    typeof method === 'string' && /^[a-z]+_\w{1,48}$/iu.test(method)
      ? method
      : 'that method';
  return new KeyringError(
    'unsupported-method',
    `This account does not support ${subject}. Use one of the account's \`methods\`, or another account.`,
  );
}
