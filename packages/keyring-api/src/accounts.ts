import { KeyringError } from './errors.js';

export type KeyringAccount = {
  /** Lower case for Ethereum. */
  readonly address: string;
  /** A CAIP-2 namespace and a kind of account, such as `eip155:eoa`. */
  readonly type: string;
  /** The request methods that this account can answer. */
  readonly methods: readonly string[];
};

export const MAX_ACCOUNTS = 100_000;

const ETHEREUM_ADDRESS = /^0x[0-9a-f]{40}$/iu;
const LOWER_CASE_ADDRESS = /^0x[0-9a-f]{40}$/u;

/** In any letter case; a checksum is not checked. */
export function isEthereumAddress(value: unknown): value is string {
  return typeof value === 'string' && ETHEREUM_ADDRESS.test(value);
}

/** An Ethereum address as Keyward stores and returns it. */
export function isLowerCaseAddress(value: unknown): value is string {
  return typeof value === 'string' && LOWER_CASE_ADDRESS.test(value);
}

/** Lowers an Ethereum address. Other chains' addresses are case-sensitive. */
export function normalizeAddress(address: string): string {
  // Every unlock and save brings each address here, and the pattern is the slow part.
  const lower = address.toLowerCase();
  return lower !== address && ETHEREUM_ADDRESS.test(address) ? lower : address;
}

/** By keyring, what counts the accounts in the rest of its vault. */
export const accountsBeside = /* @__PURE__ */ new WeakMap<
  object,
  () => number
>();

/** With `keyring`, counts the rest of its vault too, to refuse before any slow work. */
export function assertAccountLimit(count: number, keyring?: object): void {
  const beside = (keyring && accountsBeside.get(keyring)?.()) ?? 0;
  if (count + beside > MAX_ACCOUNTS) {
    throw new KeyringError(
      'limit-exceeded',
      'A vault holds at most 100,000 accounts. Add fewer, or remove some first.',
    );
  }
}

/** Repeats only what is plainly an address: people paste keys in the wrong field. */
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
