import { strictEqual } from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { simpleKeyring } from '@keyward/keyring-simple';
import type {
  SimpleKeyring,
  SimpleKeyringOptions,
} from '@keyward/keyring-simple';
import { computeAddress, toUtf8String } from 'ethers';

import type { Case, ConformanceSet } from './set.js';
import { fields, list, readJson, textOf } from './vectors.js';

/** The key of `keystore-aaa.json`, of which this file is a copy without the address. */
const NO_ADDRESS = 'f466859ead1932d743d622cb74fc058882e8648a';

export async function imported(
  options: SimpleKeyringOptions,
): Promise<{ keyring: SimpleKeyring; address: string }> {
  const keyring = simpleKeyring()();
  await keyring.init(options);
  return { keyring, address: textOf(keyring.getAccounts()[0]?.address) };
}

function opensTo(
  name: string,
  options: SimpleKeyringOptions,
  expected: string,
): Case {
  return {
    name,
    async run(): Promise<void> {
      const { keyring, address } = await imported(options);
      strictEqual(address, expected.toLowerCase());
      const key = await keyring.exportAccount(address);
      strictEqual(computeAddress(`0x${key}`).toLowerCase(), address);
    },
  };
}

function* withKeyInside(folder: string, file: string): Generator<Case> {
  for (const [name, item] of Object.entries(fields(readJson(folder, file)))) {
    const { json, password, priv } = fields(item);
    // Early geth dropped a key's leading zeros.
    const address = computeAddress(`0x${textOf(priv).padStart(64, '0')}`);
    yield opensTo(
      `${file} ${name}`,
      { keystore: fields(json), password: textOf(password) },
      address,
    );
  }
}

function* keystoreCases(folder: string): Generator<Case> {
  yield* withKeyInside(folder, 'ethereum-tests/basic_tests.json');
  const names = readdirSync(join(folder, 'go-ethereum')).sort();
  for (const name of list(names.filter((one) => one.endsWith('.json')))) {
    const file = `go-ethereum/${textOf(name)}`;
    if (file.endsWith('_test_vector.json')) {
      yield* withKeyInside(folder, file);
      continue;
    }
    const keystore = fields(readJson(folder, file));
    const password = file.includes('/keystore-') ? 'foobar' : '';
    const address = `0x${textOf(keystore.address ?? NO_ADDRESS)}`;
    yield opensTo(file, { keystore, password }, address);
  }
  for (const item of list(readJson(folder, 'ethers/wallets.json'))) {
    const { name, content, password, address } = fields(item);
    yield opensTo(
      `ethers ${textOf(name)}`,
      { keystore: textOf(content), password: toUtf8String(textOf(password)) },
      textOf(address),
    );
  }
}

function accountCases(folder: string): Case[] {
  return list(readJson(folder, 'ethers/accounts.json'))
    .map(fields)
    .map(({ name, privateKey, address }) =>
      opensTo(
        textOf(name),
        { privateKey: textOf(privateKey) },
        textOf(address),
      ),
    );
}

export const keystores: ConformanceSet = {
  name: 'keystores',
  cases: keystoreCases,
};

export const accounts: ConformanceSet = {
  name: 'accounts',
  cases: accountCases,
};
