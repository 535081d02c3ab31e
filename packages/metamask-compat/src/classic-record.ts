import { KeyringError, KeyringType } from '@keyward/keyring-api';
import {
  assertAccountLimit,
  invalidInput,
  isBytes,
  isList,
  isRecord,
  normalizeAddress,
  withoutCause,
} from '@keyward/keyring-api/internal';

import { hasMethod, invoke, memberOf, parseJson } from './classic.js';
import type { ClassicBuilder } from './classic.js';
import { KeyringControllerErrorMessage as Message } from './error-messages.js';

/** What a classic keyring held at one moment. */
export type Reading = Readonly<{ record: string; addresses: string[] }>;

export async function read(keyring: object, type: string): Promise<Reading> {
  try {
    const [data, accounts] = await Promise.all([
      invoke(keyring, 'serialize'),
      invoke(keyring, 'getAccounts'),
    ]);
    if (!isList(accounts) || !accounts.every((a) => typeof a === 'string')) {
      throw new TypeError();
    }
    assertAccountLimit(accounts.length);
    const addresses = [...new Set(accounts.map(normalizeAddress))];
    return { record: JSON.stringify(data ?? null), addresses };
  } catch (error) {
    throw withoutCause(
      error,
      'invalid-input',
      `The ${type} keyring cannot be saved. Its \`serialize\` must give JSON, and its \`getAccounts\` a list of addresses.`,
    );
  }
}

export function isSameReading(one: Reading, other: Reading): boolean {
  return one.record === other.record && hasSameAccounts(one, other);
}

/** The keyring's own error is dropped, as it may quote the record. */
export async function load(
  keyring: object,
  type: string,
  data: unknown,
): Promise<void> {
  if (data === undefined || data === null) {
    return;
  }
  try {
    await invoke(keyring, 'deserialize', data);
    // Some take any value for an empty record, which would then be saved over it.
    if (typeof data !== 'object') {
      const held = await invoke(keyring, 'serialize');
      if (typeof held === 'object') {
        throw new TypeError();
      }
    }
  } catch (error) {
    throw withoutCause(
      error,
      'invalid-input',
      `The ${type} keyring refused its data. Give it what its \`serialize\` gives.`,
    );
  }
}

/** MetaMask's HD keyring keeps the very bytes that it is given, which the app may go on to wipe. */
export function withOwnPhrase(data: unknown): unknown {
  // A Buffer must stay one, as that means text, and its own `slice` makes no copy.
  return isRecord(data) && isBytes(data.mnemonic)
    ? { ...data, mnemonic: Uint8Array.prototype.slice.call(data.mnemonic) }
    : data;
}

/** Throws if a change to an HD keyring would leave a record that gives other accounts. */
export async function assertSoundChange(
  build: ClassicBuilder<object>,
  before: Reading,
  now: Reading,
): Promise<void> {
  if (now.record !== before.record && phraseIn(now) !== phraseIn(before)) {
    await assertReloads(build, now).catch(() => {
      throw invalidInput(
        "The keyring's `mnemonic` was wiped or changed, and no longer gives its accounts. The saved phrase is kept. Wipe only a copy, and try again.",
      );
    });
  } else if (now.addresses.length < before.addresses.length) {
    await assertReloads(build, now);
  }
}

/** MetaMask's HD keyring leaves it to the controller to ask for a phrase. */
export async function ensurePhrase(
  keyring: object,
  type: string,
  data: unknown,
): Promise<void> {
  if (type !== KeyringType.Hd) {
    return;
  }
  const mnemonic = memberOf(data, 'mnemonic');
  if (mnemonic) {
    return;
  }
  if (mnemonic !== undefined) {
    throw invalidInput(
      '`mnemonic` is empty. Give the phrase, or leave it out.',
    );
  }
  if (!hasMethod(keyring, 'generateRandomMnemonic')) {
    throw invalidInput(Message.UnsupportedGenerateRandomMnemonic);
  }
  await invoke(keyring, 'generateRandomMnemonic');
  await invoke(keyring, 'addAccounts', 1);
}

/**
 * MetaMask's HD record holds only a count. Without an account from its middle,
 * it would load with that account back and the last one gone.
 */
export async function assertReloads(
  build: ClassicBuilder<object>,
  reading: Reading,
): Promise<void> {
  const copy = build();
  try {
    await load(copy, build.type, parseJson(reading.record));
    if (!hasSameAccounts(await read(copy, build.type), reading)) {
      throw new KeyringError(
        'unsupported-method',
        `The ${build.type} keyring would have other accounts after the next unlock. Remove its accounts from the last one back, or use hdKeyring().`,
      );
    }
  } finally {
    await dispose(copy);
  }
}

/** A keyring that fails to close is dropped all the same. */
export async function dispose(keyring: object | undefined): Promise<void> {
  try {
    await invoke(keyring, 'destroy');
  } catch {
    // Nothing is left to do with it.
  }
}

function phraseIn({ record }: Reading): string | undefined {
  return JSON.stringify(memberOf(parseJson(record), 'mnemonic'));
}

function hasSameAccounts(one: Reading, other: Reading): boolean {
  return one.addresses.join() === other.addresses.join();
}
