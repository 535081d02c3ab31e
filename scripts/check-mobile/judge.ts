import assert from 'node:assert/strict';

import { decrypt } from '@metamask/browser-passworder';
import { isObject } from '@metamask/utils';
import { Wallet } from 'ethers';
import type { BaseWallet } from 'ethers';

import {
  DELEGATION,
  MESSAGE,
  PASSWORD,
  PHRASE,
  PRIVATE_KEY,
  TRANSACTION,
  TYPED_DATA,
} from './scenario.js';

/** Throws unless the app's report agrees with browser-passworder and ethers. */
export async function judge(line: string): Promise<void> {
  const parsed: unknown = JSON.parse(line);
  assert(isObject(parsed));
  const { error, vault, ...report } = parsed;
  assert(typeof vault === 'string', `The app failed: ${String(error)}`);

  const records = await decrypt(PASSWORD, vault);
  assert(Array.isArray(records));
  const made: unknown = records[2];
  assert(
    isObject(made) && isObject(made.data) && Array.isArray(made.data.mnemonic),
  );
  const wallets = [
    Wallet.fromPhrase(PHRASE),
    new Wallet(PRIVATE_KEY),
    Wallet.fromPhrase(Buffer.from(made.data.mnemonic).toString()),
  ];
  const addresses = wallets.map(({ address }) => address.toLowerCase());
  assert.deepEqual(report, {
    refusal: 'wrong-password',
    addresses,
    signatures: await Promise.all(wallets.map(signAll)),
    resumed: addresses,
    imported: [addresses[1]],
    gasPrices: { low: 1, average: 1.1, high: 1.25 },
  });
}

async function signAll(wallet: BaseWallet): Promise<string[]> {
  const { domain, types, message } = TYPED_DATA;
  return [
    await wallet.signMessage(MESSAGE),
    await wallet.signTypedData(domain, types, message),
    await wallet.signTransaction({
      ...TRANSACTION,
      nonce: Number(TRANSACTION.nonce),
    }),
    wallet.authorizeSync({ ...DELEGATION, nonce: BigInt(DELEGATION.nonce) })
      .signature.serialized,
  ];
}
