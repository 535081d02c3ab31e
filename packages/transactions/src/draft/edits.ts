import { toQuantity } from '@keyward/data-services/internal';
import type {
  Transaction,
  TransactionRequest,
} from '@keyward/eth-signing/internal';
import { invalidInput, isRecord } from '@keyward/keyring-api/internal';

import { bidOf, least } from '../fees.js';
import type { TransactionEdits } from '../types.js';
import type { Draft } from './draft.js';
import { withFields } from './parse.js';

export type Edits = { [Name in keyof TransactionEdits]?: bigint };

const EDITABLE = [
  'maxFeePerGas',
  'maxPriorityFeePerGas',
  'gasPrice',
  'gas',
  'nonce',
] as const;

/** Keys that are meant as edits. Others are ignored: a UI may pass its click event, or notes of its own. */
const MEANT_AS_EDIT =
  /gas|fee|nonce|^(?:tip|to|from|value|data|input|chainId)$/iu;

/** The edits in what the user submitted, or undefined if there are none. */
export function readEdits(answer: unknown): Edits | undefined {
  const edits: Edits = {};
  for (const [key, value] of Object.entries(isRecord(answer) ? answer : {})) {
    if (
      !MEANT_AS_EDIT.test(key) ||
      value === undefined ||
      value === null ||
      value === ''
    ) {
      continue;
    }
    const name = EDITABLE.find((editable) => editable === key);
    if (!name) {
      throw invalidInput(`Only these can be edited: ${EDITABLE.join(', ')}.`);
    }
    edits[name] = toQuantity(value);
    if (edits[name] === undefined) {
      throw invalidInput(
        `\`${name}\` must be a whole number: 0x hex text, decimal text, a number or a bigint.`,
      );
    }
  }
  return Object.keys(edits).length > 0 ? edits : undefined;
}

/** The draft that gives `shown` with the edits made. What the user edited is never filled in again. */
export function applyEdits(
  draft: Draft,
  shown: TransactionRequest,
  edits: Edits,
): Draft {
  const { nonce = shown.transaction.nonce, gas = shown.transaction.gas } =
    edits;
  const hasMoved = nonce !== shown.transaction.nonce;
  if (draft.replaces && hasMoved) {
    throw invalidInput(
      'A replacement must keep its nonce, or both transactions could be mined.',
    );
  }
  const fees = editedFees(shown.transaction, edits);
  const given = new Set(draft.given);
  // A form may submit every field. A nonce that the user left alone stays the wallet's to choose.
  if (hasMoved) {
    given.add('nonce');
  }
  if (edits.gas !== undefined) {
    given.add('gas');
  }
  const parsed = withFields(shown, { nonce, gas, ...fees });
  if (fees) {
    const isLegacy = 'gasPrice' in parsed.transaction;
    ['type', 'gasPrice', 'maxFeePerGas', 'maxPriorityFeePerGas'].forEach(
      (name) => given.delete(name),
    );
    (isLegacy
      ? ['gasPrice']
      : ['maxFeePerGas', 'maxPriorityFeePerGas']
    ).forEach((name) => given.add(name));
  }
  const ambiguous = new Map(
    [...draft.ambiguous].filter(([name]) => !(name in edits)),
  );
  return { ...draft, parsed, given, ambiguous };
}

/**
 * Whether the edits made the wallet change a fee that the user did not type. A
 * tip that only follows its cap down does not count.
 */
export function changesOtherFee(
  shown: Transaction,
  edited: Transaction,
  edits: Edits,
): boolean {
  const before = bidOf(shown);
  const cap = edits.maxFeePerGas ?? edits.gasPrice ?? before.cap;
  const tip =
    edits.maxPriorityFeePerGas ?? edits.gasPrice ?? least(before.tip, cap);
  const after = bidOf(edited);
  return after.cap !== cap || after.tip !== tip;
}

function editedFees(
  tx: Transaction,
  { gasPrice, maxFeePerGas, maxPriorityFeePerGas }: Edits,
): object | undefined {
  if (maxFeePerGas === undefined && maxPriorityFeePerGas === undefined) {
    return gasPrice === undefined ? undefined : withGasPrice(tx, gasPrice);
  }
  if (gasPrice !== undefined) {
    throw invalidInput(
      'Edit either `gasPrice`, or `maxFeePerGas` and `maxPriorityFeePerGas`.',
    );
  }
  const before = bidOf(tx);
  const tip =
    maxPriorityFeePerGas ?? least(before.tip, maxFeePerGas ?? before.cap);
  // A tip above the cap keeps the room that there was for the base fee.
  const cap =
    maxFeePerGas ??
    (tip > before.cap ? before.cap - before.tip + tip : before.cap);
  return {
    type: Math.max(tx.type, 2),
    gasPrice: null,
    maxFeePerGas: cap,
    maxPriorityFeePerGas: tip,
  };
}

function withGasPrice(tx: Transaction, gasPrice: bigint): object {
  if (tx.type !== 2) {
    // Types 3 and 4 have no gas price, but pay just that if both their fees are set to it.
    return tx.type < 2
      ? { gasPrice }
      : { maxFeePerGas: gasPrice, maxPriorityFeePerGas: gasPrice };
  }
  const type = tx.accessList.length > 0 ? 1 : 0;
  return { type, gasPrice, maxFeePerGas: null, maxPriorityFeePerGas: null };
}
