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

/** The other fields of a transaction, and near misses of the editable ones, such as `gasLimit`. */
const FIELD_LIKE = /gas|fee|nonce|^(?:tip|to|from|value|data|input|chainId)$/iu;

/**
 * The edits in what the user submitted, or undefined if there are none. Throws
 * if it tries to change anything else.
 */
export function readEdits(
  answer: unknown,
  shown: TransactionRequest,
): Edits | undefined {
  const edits: Edits = {};
  for (const [key, value] of Object.entries(isRecord(answer) ? answer : {})) {
    if (value === undefined || value === null || value === '') {
      continue;
    }
    const name = EDITABLE.find((editable) => editable === key);
    if (name) {
      edits[name] = toQuantity(value);
      if (edits[name] === undefined) {
        throw invalidInput(
          `\`${name}\` must be a whole number: 0x hex text, decimal text, a number or a bigint.`,
        );
      }
    } else if (isMeantAsEdit(key, value) && !isAsShown(key, value, shown)) {
      throw invalidInput(`Only these can be edited: ${EDITABLE.join(', ')}.`);
    }
  }
  return Object.keys(edits).length > 0 ? edits : undefined;
}

/** A UI may also pass its click event, or notes of its own such as `{ feeAccepted: true }`. */
function isMeantAsEdit(key: string, value: unknown): boolean {
  if (!FIELD_LIKE.test(key)) {
    return false;
  }
  if (isRecord(value)) {
    return EDITABLE.some((name) => name in value);
  }
  return typeof value === 'string'
    ? /^[\d.]/u.test(value)
    : typeof value === 'number' || typeof value === 'bigint';
}

/** A form may submit the whole transaction that it started from. */
function isAsShown(
  key: string,
  value: unknown,
  { address, transaction }: TransactionRequest,
): boolean {
  const fields = Object.entries({ from: address, ...transaction });
  const shown = new Map<string, unknown>(fields).get(key);
  return typeof shown === 'bigint'
    ? toQuantity(value) === shown
    : typeof value === 'string' && value.toLowerCase() === shown;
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
