import type { FeeLevel } from '@keyward/data-services';
import { toQuantity } from '@keyward/data-services/internal';
import {
  parseRequest,
  RequestKind,
  toRpcForm,
} from '@keyward/eth-signing/internal';
import type { TransactionRequest } from '@keyward/eth-signing/internal';
import { unsupportedMethod } from '@keyward/keyring-api/internal';

import { invalidParams } from '../errors.js';
import { assertShowable } from '../methods/size.js';
import type { Call, Parts } from '../parts.js';
import { usualTransaction } from './loose-forms.js';
import { nodeOf } from './node.js';

export const SIGN_TRANSACTION = 'eth_signTransaction';

const TRANSFER_GAS = 21_000n;

/** EIP-7825's cap, which a margin must not push a transaction over. */
const GAS_CAP = 16_777_216n;

/** A checked copy of a dapp's transaction, with zeroes for what it left out. */
export type Draft = {
  parsed: TransactionRequest;
  given: ReadonlySet<string>;
};

export function readDraft(
  call: Call,
  transaction: Record<string, unknown>,
  account: string,
): Draft {
  const usual = usualTransaction(transaction);
  const fields = Object.fromEntries(usual);
  assertShowable(fields);
  const given = new Set(usual.keys());
  const type = toQuantity(fields.type);
  const isLegacy = given.has('gasPrice') || type === 0n || type === 1n;
  const tip = fields.maxPriorityFeePerGas ?? 0;
  const parsed = parseTransaction(account, {
    chainId: call.chain.chainId,
    nonce: 0,
    ...(given.has('gasLimit') ? {} : { gas: 0 }),
    ...(isLegacy
      ? { gasPrice: 0 }
      : { maxFeePerGas: tip, maxPriorityFeePerGas: 0 }),
    ...fields,
  });
  if (parsed.transaction.chainId !== BigInt(call.chain.chainId)) {
    throw invalidParams(
      `\`chainId\` is ${parsed.transaction.chainId}, but this site is on chain ${BigInt(call.chain.chainId)}. Call wallet_switchEthereumChain first.`,
    );
  }
  return { parsed, given };
}

/** Fills in what the dapp left out, and changes nothing that it gave. */
export async function fill(
  parts: Parts,
  call: Call,
  draft: Draft,
  nonce: bigint,
): Promise<TransactionRequest> {
  const { address, transaction, sidecar } = draft.parsed;
  const [gas, fees] = await Promise.all([
    fillGas(parts, call, draft),
    fillFees(parts, call, draft),
  ]);
  return parseTransaction(address, {
    ...transaction,
    ...sidecar,
    nonce: draft.given.has('nonce') ? transaction.nonce : nonce,
    gas,
    ...fees,
  });
}

export function parseTransaction(
  account: string,
  fields: object,
): TransactionRequest {
  const parsed = parseRequest(
    { method: SIGN_TRANSACTION, params: [fields] },
    account,
  );
  if (parsed.kind !== RequestKind.Transaction) {
    throw unsupportedMethod(SIGN_TRANSACTION);
  }
  return parsed;
}

async function fillGas(
  parts: Parts,
  { origin, chain, signal }: Call,
  { parsed: { address, transaction: tx }, given }: Draft,
): Promise<bigint> {
  if (given.has('gas') || given.has('gasLimit')) {
    return tx.gas;
  }
  const node = nodeOf(parts, chain.chainId, signal, origin);
  const estimate = await node.quantity(
    'eth_estimateGas',
    toRpcForm({
      from: address,
      to: tx.to,
      value: tx.value,
      data: tx.data,
      ...(tx.type !== 0 &&
        tx.accessList.length > 0 && { accessList: tx.accessList }),
      ...(tx.type === 3 && { blobVersionedHashes: tx.blobVersionedHashes }),
      ...(tx.type === 4 && { authorizationList: tx.authorizationList }),
    }),
  );
  // State may change before it is mined. Gas that is not used is not paid for.
  return estimate === TRANSFER_GAS || estimate > GAS_CAP
    ? estimate
    : least((estimate * 6n) / 5n, GAS_CAP);
}

async function fillFees(
  { messenger }: Parts,
  { chain, signal }: Call,
  { parsed: { transaction: tx }, given }: Draft,
): Promise<object> {
  const hasMax = given.has('maxFeePerGas');
  const hasTip = given.has('maxPriorityFeePerGas');
  if (given.has('gasPrice') || (hasMax && hasTip)) {
    return {};
  }
  const fees = await messenger.call(
    'GasPricesService:fetchFees',
    chain.chainId,
    { signal },
  );
  const suggested = (name: keyof FeeLevel): bigint =>
    BigInt(fees.average[name]);
  const gasPrice = suggested('gasPrice');
  if ('gasPrice' in tx) {
    return { gasPrice };
  }
  const isFree = tx.type === 2 && !given.has('type') && !hasMax && !hasTip;
  if (isFree && !fees.isEip1559) {
    const type = tx.accessList.length > 0 ? 1 : 0;
    return { type, gasPrice, maxFeePerGas: null, maxPriorityFeePerGas: null };
  }
  const usualTip = suggested('maxPriorityFeePerGas');
  if (hasMax) {
    return { maxPriorityFeePerGas: least(usualTip, tx.maxFeePerGas) };
  }
  const tip = hasTip ? tx.maxPriorityFeePerGas : usualTip;
  return {
    maxFeePerGas: suggested('maxFeePerGas') - usualTip + tip,
    maxPriorityFeePerGas: tip,
  };
}

function least(a: bigint, b: bigint): bigint {
  return a < b ? a : b;
}
