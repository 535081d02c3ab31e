import type { Keyring } from '@keyward/keyring-api';
import {
  isList,
  isRecord,
  normalizeAddress,
} from '@keyward/keyring-api/internal';

import {
  ensure,
  ensureRejects,
  ensureSame,
  reload,
  saved,
} from './contract-subject.js';
import type { Checks } from './contract-subject.js';

/** How a keyring is built, saved, changed and closed. */
export const LIFE_CHECKS: Checks = {
  'is built fresh, with the type of its builder': (subject) => {
    const { keyring, type, build } = subject;
    ensure(keyring.type === type, "Its `type` is not the builder's.");
    ensure(build() !== keyring, 'The builder gave the same keyring twice.');
  },

  'lists each account once, with a type and methods': ({ keyring }) => {
    const seen = new Set<string>();
    for (const { address, type, methods } of keyring.getAccounts()) {
      ensure(
        address === normalizeAddress(address),
        'An Ethereum address is not in lower case.',
      );
      ensure(!seen.has(address), 'An address is listed twice.');
      ensure(/^[-a-z0-9]+:./u.test(type), 'A `type` is not like eip155:eoa.');
      ensure(isList(methods), 'An account has no list of `methods`.');
      seen.add(address);
    }
  },

  'serializes to plain JSON that is not its own state': ({ keyring }) => {
    const record = keyring.serialize();
    ensure(isJson(record), '`serialize` gave something that JSON changes.');
    const before = snapshot(keyring);
    empty(record);
    ensure(snapshot(keyring) === before, 'Editing a record changed it.');
  },

  'loads its own record with the same accounts': async (subject) => {
    const { keyring, build } = subject;
    const cached = build();
    await cached.deserialize(saved(keyring), {
      cache: keyring.serializeCache?.(),
    });
    for (const copy of [await reload(subject), cached]) {
      ensure(
        snapshot(copy) === snapshot(keyring),
        'Its accounts or its record differ after `deserialize`.',
      );
    }
  },

  'refuses a record that is not its own': async ({ build }) => {
    await ensureRejects(build().deserialize(42), undefined, 'Loading 42');
  },

  'keeps a removed account removed, and the others': async (subject) => {
    const { keyring } = subject;
    const [, ...rest] = keyring.getAccounts();
    await keyring.removeAccount(subject.account.address);
    ensureSame(keyring.getAccounts(), rest, 'The wrong accounts are left.');
    const copy = await reload(subject);
    ensureSame(copy.getAccounts(), rest, 'The record has the wrong accounts.');
  },

  'shows its listeners a change, and awaits them': async (subject) => {
    const { keyring, account } = subject;
    let seen: string | undefined;
    keyring.subscribe(async () => {
      const shown = snapshot(keyring);
      await new Promise((resolve) => setTimeout(resolve, 0));
      seen = shown;
    });
    await keyring.removeAccount(account.address);
    ensure(seen, 'A change resolved before its listener did.');
    ensure(seen === snapshot(keyring), 'The listener did not see the change.');
  },

  'takes a change back when a listener rejects': async (subject) => {
    const { keyring, account } = subject;
    const before = snapshot(keyring);
    keyring.subscribe(async () => {
      throw new Error('The store is full.');
    });
    const removal = keyring.removeAccount(account.address);
    await ensureRejects(removal, undefined, 'A change that was not saved');
    ensure(snapshot(keyring) === before, 'The change was not taken back.');
  },

  'stops calling a listener that unsubscribed': async (subject) => {
    let calls = 0;
    const unsubscribe = subject.keyring.subscribe(async () => {
      calls += 1;
    });
    unsubscribe();
    await subject.keyring.removeAccount(subject.account.address);
    ensure(calls === 0, 'The listener was called.');
  },

  'makes one change at a time': async ({ keyring, account }) => {
    keyring.subscribe(async () => undefined);
    const first = keyring.removeAccount(account.address);
    const second = keyring.removeAccount(account.address);
    await Promise.all([
      first,
      ensureRejects(second, 'unknown-account', 'Removing an account again'),
    ]);
  },

  'refuses changes once destroyed': async ({ keyring, account }) => {
    await keyring.destroy();
    await keyring.destroy();
    const removal = keyring.removeAccount(account.address);
    await ensureRejects(removal, 'locked', 'A change after `destroy`');
  },
};

function snapshot(keyring: Keyring): string {
  return JSON.stringify([keyring.getAccounts(), keyring.serialize()]);
}

function isJson(value: unknown): boolean {
  if (isList(value)) {
    return Array.from(value).every(isJson);
  }
  if (isRecord(value)) {
    return (
      Object.prototype.toString.call(value) === '[object Object]' &&
      Object.values(value).every(isJson)
    );
  }
  return (
    value === null ||
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    Number.isFinite(value)
  );
}

/** Deletes all that can be deleted. A frozen record is as safe as a copy. */
function empty(value: unknown): void {
  if (typeof value === 'object' && value !== null) {
    for (const [key, member] of Object.entries(value)) {
      empty(member);
      Reflect.deleteProperty(value, key);
    }
  }
}
