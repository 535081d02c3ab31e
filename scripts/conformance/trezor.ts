import { deepStrictEqual, ok, strictEqual } from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import type { TransactionInput } from '@keyward/eth-signing';
import { isList } from '@keyward/keyring-api/internal';
import { trezorKeyring } from '@keyward/keyring-trezor';
import type { TrezorKeyring } from '@keyward/keyring-trezor';
import { simulatedTrezor } from '@keyward/testing';
import type { SimulatedTrezor } from '@keyward/testing';
import { computeAddress, Transaction } from 'ethers';

import type { Case, ConformanceSet } from './set.js';
import { fields, quantity, readJson, textOf } from './vectors.js';
import type { Fields } from './vectors.js';

/** One of the cases that Trezor's firmware is tested against. */
type Vector = { mnemonic: string; given: Fields; expected: Fields };

/** A keyring that holds the account at the vector's path. */
async function open(
  { mnemonic, given }: Vector,
  modelOne = false,
): Promise<{ keyring: TrezorKeyring; address: string }> {
  const path = textOf(given.path);
  const split = path.lastIndexOf('/');
  const { bridge } = simulatedTrezor({ mnemonic, modelOne });
  const keyring = trezorKeyring({ bridge })();
  await keyring.init({ hdPath: path.slice(0, split) });
  const [address] = await keyring.addAccountsAt([
    Number(path.slice(split + 1)),
  ]);
  return { keyring, address: textOf(address) };
}

function payloadOf(response: unknown): Fields {
  return fields(fields(response).payload);
}

async function publicKeyOf(
  { connect }: SimulatedTrezor,
  path: string,
): Promise<Fields> {
  const params = { path, device: { instance: 0 }, showOnTrezor: false };
  return payloadOf(await connect.ethereumGetPublicKey(params));
}

async function checkAddress(vector: Vector): Promise<void> {
  const { mnemonic, given, expected } = vector;
  const path = textOf(given.path);
  // A keyring's index is never hardened, so only the simulator can give those.
  const address = path.endsWith("'")
    ? computeAddress(
        `0x${textOf((await publicKeyOf(simulatedTrezor({ mnemonic }), path)).publicKey)}`,
      )
    : (await open(vector)).address;
  strictEqual(address.toLowerCase(), textOf(expected.address).toLowerCase());
}

async function checkPublicKey(vector: Vector): Promise<void> {
  const { mnemonic, given, expected } = vector;
  const key = await publicKeyOf(
    simulatedTrezor({ mnemonic }),
    textOf(given.path),
  );
  deepStrictEqual(
    {
      fingerprint: key.fingerprint,
      child_num: key.childNum,
      chain_code: key.chainCode,
      public_key: key.publicKey,
      xpub: key.xpub,
    },
    expected,
  );
}

function transactionOf(given: Fields): TransactionInput {
  const fees =
    'gas_price' in given
      ? { gasPrice: quantity(given.gas_price) }
      : {
          maxFeePerGas: quantity(given.max_gas_fee),
          maxPriorityFeePerGas: quantity(given.max_priority_fee),
        };
  return {
    ...fees,
    chainId: quantity(given.chain_id),
    nonce: quantity(given.nonce),
    gas: quantity(given.gas_limit),
    to: textOf(given.to_address).toLowerCase() || null,
    value: quantity(given.value),
    data: `0x${textOf(given.data).replace(/^0x/u, '')}`,
  };
}

async function checkTransaction(vector: Vector): Promise<void> {
  const { keyring, address } = await open(vector);
  const { sig_r: r, sig_s: s, sig_v: v } = vector.expected;
  const { signature } = Transaction.from(
    await keyring.signTransaction(address, transactionOf(vector.given)),
  );
  ok(signature);
  // The firmware gives the bare parity for typed transactions and large chain ids.
  const ourV = quantity(v) <= 1n ? signature.yParity : signature.networkV;
  deepStrictEqual(
    [signature.r, signature.s, ourV?.toString()].map(quantity),
    [`0x${textOf(r)}`, `0x${textOf(s)}`, v].map(quantity),
  );
}

async function checkMessage(vector: Vector): Promise<void> {
  const { keyring, address } = await open(vector);
  const bytes = new TextEncoder().encode(textOf(vector.given.msg));
  strictEqual(
    await keyring.signPersonalMessage(address, bytes),
    `0x${textOf(vector.expected.sig)}`,
  );
}

async function checkTypedData(vector: Vector): Promise<void> {
  for (const modelOne of [false, true]) {
    const { keyring, address } = await open(vector, modelOne);
    strictEqual(
      await keyring.signTypedData(address, JSON.stringify(vector.given.data)),
      vector.expected.sig,
    );
  }
}

/** The check for a vector of `file`, or why there is none. */
function checkFor(
  file: string,
  given: Fields,
): ((vector: Vector) => Promise<void>) | string {
  if (file.includes('eip7702')) {
    return 'Trezor Connect 9 has no EIP-7702';
  }
  if (file.startsWith('sign_tx')) {
    if (given.tx_type) {
      return "`tx_type` is Wanchain's prefix, which is not Ethereum";
    }
    return Number.isSafeInteger(given.chain_id)
      ? checkTransaction
      : 'Trezor Connect takes the chain id as a number, which cannot hold this one';
  }
  switch (file) {
    case 'getaddress':
      return checkAddress;
    case 'getpublickey':
      return checkPublicKey;
    case 'signmessage':
      return checkMessage;
    case 'sign_typed_data':
      return given.metamask_v4_compat
        ? checkTypedData
        : 'arrays of structs are hashed in a way that is not EIP-712';
    case 'verifymessage':
      return 'a keyring never asks a device to verify';
    default:
      throw new Error(`No check is known for ${file}.json.`);
  }
}

function* cases(folder: string): Generator<Case> {
  const root = join(folder, 'trezor-firmware');
  const names = readdirSync(root).filter((name) => name.endsWith('.json'));
  for (const file of names.map((name) => name.slice(0, -5)).sort()) {
    const { setup, tests } = fields(readJson(root, `${file}.json`));
    ok(isList(tests), `${file}.json has no tests.`);
    const mnemonic = textOf(fields(setup).mnemonic);
    for (const [index, test] of tests.map(fields).entries()) {
      const name = `${file} ${typeof test.name === 'string' ? test.name : index}`;
      const given = fields(test.parameters);
      const vector = { mnemonic, given, expected: fields(test.result) };
      const check = checkFor(file, given);
      yield typeof check === 'string'
        ? { name, skip: check }
        : { name, run: async () => check(vector) };
    }
  }
}

export const trezor: ConformanceSet = { name: 'trezor', cases };
