import { rejects, strictEqual } from 'node:assert/strict';

import { isList } from '@keyward/keyring-api/internal';
import { Transaction, Wallet } from 'ethers';

import { imported } from './keys.js';
import type { Case, ConformanceSet } from './set.js';
import { fields, list, quantity, readJson, textOf } from './vectors.js';
import type { Fields } from './vectors.js';

const MARKET = ['maxFeePerGas', 'maxPriorityFeePerGas', 'accessList'];

/** Each vector has the fields of every type, and a signed form for each of these. */
const FORMS = [
  { form: 'Legacy', type: 0, own: ['gasPrice'] },
  { form: 'Eip155', type: 0, own: ['gasPrice'] },
  { form: 'Berlin', type: 1, own: ['gasPrice', 'accessList'] },
  { form: 'London', type: 2, own: MARKET },
  {
    form: 'Cancun',
    type: 3,
    own: [...MARKET, 'maxFeePerBlobGas', 'blobVersionedHashes'],
  },
];

/** ethers reads a missing number as zero. A keyring guesses none. */
const DEFAULTS: Fields = {
  chainId: 0,
  nonce: 0,
  gasLimit: 0,
  gasPrice: 0,
  maxFeePerGas: 0,
  maxPriorityFeePerGas: 0,
  maxFeePerBlobGas: 0,
};

const SHARED = ['chainId', 'nonce', 'gasLimit', 'to', 'value', 'data'];

async function sign(privateKey: string, transaction: Fields): Promise<string> {
  const { keyring, address } = await imported({ privateKey });
  const request = { method: 'eth_signTransaction', params: [transaction] };
  return keyring.handleRequest({ address, request });
}

/** What a keyring should refuse: a pattern for its message, and the reason. */
function faultOf(transaction: Fields): [RegExp, string] | undefined {
  const { type, chainId, to, blobVersionedHashes } = transaction;
  const { data = '0x', value = 0 } = transaction;
  if (quantity(chainId) === 0n) {
    return [/`chainId`/u, 'it has no chain id'];
  }
  if (to === undefined && data === '0x' && quantity(value) > 0n) {
    return [/`to`/u, 'it sends value with no recipient and no code'];
  }
  if (type === 3 && !(isList(blobVersionedHashes) && blobVersionedHashes[0])) {
    return [/`blobVersionedHashes`/u, 'EIP-4844 asks for at least one blob'];
  }
  return undefined;
}

function toCase(
  name: string,
  privateKey: string,
  transaction: Fields,
  expected: () => string,
): Case {
  const fault = faultOf(transaction);
  if (!fault) {
    return {
      name,
      run: async () =>
        strictEqual(await sign(privateKey, transaction), expected()),
    };
  }
  const [message, reason] = fault;
  return {
    name,
    skip: `refused, as ${reason}`,
    run: async () =>
      rejects(sign(privateKey, transaction), {
        code: 'invalid-input',
        message,
      }),
  };
}

/** The vector's own unsigned bytes, moved to chain 1 and signed by ethers. */
function onMainnet(unsigned: string, privateKey: string): string {
  const transaction = Transaction.from(unsigned);
  transaction.chainId = 1;
  const { signingKey } = new Wallet(privateKey);
  transaction.signature = signingKey.sign(transaction.unsignedHash);
  return transaction.serialized;
}

function* casesOf(vector: Fields): Generator<Case> {
  const all = { ...DEFAULTS, ...fields(vector.transaction) };
  const key = textOf(vector.privateKey);
  const hasChain = quantity(all.chainId) !== 0n;
  for (const { form, type, own } of FORMS) {
    const signed = vector[`signed${form}`];
    if (!signed) {
      continue;
    }
    const name = `${textOf(vector.name)} ${form}`;
    const transaction = {
      ...Object.fromEntries([...SHARED, ...own].map((one) => [one, all[one]])),
      type,
      ...(form === 'Legacy' && { chainId: 0 }),
    };
    yield toCase(name, key, transaction, () => textOf(signed));
    if (!hasChain) {
      yield toCase(
        `${name}, on chain 1 beside ethers`,
        key,
        { ...transaction, chainId: 1 },
        () => onMainnet(textOf(vector[`unsigned${form}`]), key),
      );
    }
  }
}

export const transactions: ConformanceSet = {
  name: 'transactions',
  cases: (folder) =>
    list(readJson(folder, 'ethers/transactions.json')).flatMap((vector) => [
      ...casesOf(fields(vector)),
    ]),
};
