import type {
  Keyring,
  KeyringAccount,
  KeyringErrorCode,
} from '@keyward/keyring-api';
import { isKeyringError } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

/** A keyring under test, set up and holding `account` first. */
export type Subject = {
  keyring: Keyring;
  account: KeyringAccount;
  /** The builder's. */
  type: string;
  /** Another keyring from the same builder, not yet set up. */
  build: () => Keyring;
};

export type Checks = Record<string, (subject: Subject) => void | Promise<void>>;

export function ensure(condition: unknown, fault: string): asserts condition {
  if (!condition) {
    throw new Error(fault);
  }
}

export function ensureSame(one: unknown, other: unknown, fault: string): void {
  ensure(JSON.stringify(one) === JSON.stringify(other), fault);
}

/** Any code will do if `code` is undefined. */
export async function ensureRejects(
  work: Promise<unknown>,
  code: KeyringErrorCode | undefined,
  action: string,
): Promise<void> {
  const expected = `${action} must reject with a KeyringError${code ? ` whose code is ${code}` : ''}`;
  try {
    await work;
  } catch (error) {
    ensure(isKeyringError(error), `${expected}, but it was another error.`);
    ensure(!code || error.code === code, `${expected}, not ${error.code}.`);
    return;
  }
  throw new Error(`${expected}, but it resolved.`);
}

/** The record as it would come out of the vault. */
export function saved(keyring: Keyring): Json {
  const parse: (text: string) => Json = JSON.parse;
  return parse(JSON.stringify(keyring.serialize()));
}

/** Loads the record without its cache, which may be dropped at any time. */
export async function reload({ keyring, build }: Subject): Promise<Keyring> {
  const copy = build();
  await copy.deserialize(saved(keyring));
  return copy;
}
