import { strictEqual } from 'node:assert/strict';

import { id, SigningKey } from 'ethers';

import { imported } from './keys.js';
import type { ConformanceSet } from './set.js';
import { fields, list, readJson, textOf } from './vectors.js';
import type { Fields } from './vectors.js';

/** Signing is deterministic, so equal signatures mean equal digests. */
async function check(vector: Fields): Promise<void> {
  const { domain, types, primaryType, data: message, digest } = vector;
  const privateKey = textOf(vector.privateKey ?? id('typed data'));
  const { keyring, address } = await imported({ privateKey });
  const json = JSON.stringify({ domain, types, primaryType, message });
  strictEqual(
    await keyring.signTypedData(address, json),
    vector.signature ??
      new SigningKey(privateKey).sign(textOf(digest)).serialized,
  );
}

export const typedData: ConformanceSet = {
  name: 'typed-data',
  cases: (folder) =>
    list(readJson(folder, 'ethers/typed-data.json'))
      .map(fields)
      .map((vector) => ({
        name: textOf(vector.name),
        run: async () => check(vector),
      })),
};
