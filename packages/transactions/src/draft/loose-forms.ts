// Keyrings take one form of a transaction. These are the others that dapps send.
import { toQuantity } from '@keyward/data-services/internal';
import { LEFTOVER_FIELDS, TYPE_NAMES } from '@keyward/eth-signing/internal';

/** Any other unknown key is still refused: it may be a misspelt `to` or `value`. */
const IGNORED_KEYS = [
  // Options of web3.js and ethers.
  'ccipReadEnabled',
  'chain',
  'common',
  'enableCcipRead',
  'hardfork',
  'networkId',
  // Left over when a dapp sends a fetched transaction again, to speed it up.
  ...LEFTOVER_FIELDS,
];

/** For these, the number 0 and `'0x'` mean that none is given. */
const FEES_AND_GAS = [
  'gas',
  'gasLimit',
  'gasPrice',
  'maxFeePerGas',
  'maxPriorityFeePerGas',
  'maxFeePerBlobGas',
];

const QUANTITIES = ['value', 'nonce', ...FEES_AND_GAS];

/** No transaction can do with less gas than a plain transfer. */
export const TRANSFER_GAS = 21_000n;

const MARKET_KEYS = [
  'maxFeePerGas',
  'maxPriorityFeePerGas',
  'maxFeePerBlobGas',
];

export type UsualForm = {
  fields: Record<string, unknown>;
  /** By field, digits that were read as decimal and that MetaMask reads as hex. */
  ambiguous: Map<string, string>;
};

/** A shallow copy that holds only what the dapp gave a value. It parses nothing. */
export function givenFields(
  given: Record<string, unknown>,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(given).filter(
      ([name, value]) =>
        !IGNORED_KEYS.includes(name) && !isLeftOut(name, value),
    ),
  );
}

/** Rewrites the result of `givenFields` into the form that keyrings take. */
export function toUsualForm(
  given: Record<string, unknown>,
  chainId: string,
): UsualForm {
  const fields = new Map(Object.entries(given));
  const ambiguous = readQuantities(fields);
  // Whether it is decimal or hex, it can only mean the site's chain.
  if (fields.get('chainId') === chainId.slice(2)) {
    fields.set('chainId', chainId);
  }
  for (const name of ['data', 'input']) {
    const data = fields.get(name);
    if (typeof data === 'string' && /^[\da-f]+$/iu.test(data)) {
      fields.set(name, `0x${data}`);
    }
  }
  // Without code, a blank `to` is a form left empty, and is refused.
  if (
    isBlank(fields.get('to')) &&
    !isBlank(fields.get('data') ?? fields.get('input') ?? '')
  ) {
    fields.delete('to');
  }
  // The type decides which fees are kept and filled in.
  if (TYPE_NAMES.includes(fields.get('type'))) {
    fields.set('type', TYPE_NAMES.indexOf(fields.get('type')));
  }
  if (ambiguous.has('gasPrice') && !fields.has('maxFeePerGas')) {
    ambiguous.set('maxFeePerGas', String(fields.get('gasPrice')));
  }
  keepOneKindOfFee(fields);
  return { fields: Object.fromEntries(fields), ambiguous };
}

function isLeftOut(name: string, value: unknown): boolean {
  if (FEES_AND_GAS.includes(name) && (value === 0 || value === '0x')) {
    return true;
  }
  return (
    value === undefined ||
    value === null ||
    // A blank `to` is judged later, by whether there is code to deploy.
    (value === '' && name !== 'to') ||
    (value === '0x' && name === 'value')
  );
}

/** Adds the missing `0x` to what can only be hex. Returns what could be either. */
function readQuantities(fields: Map<string, unknown>): Map<string, string> {
  const ambiguous = new Map<string, string>();
  for (const name of QUANTITIES) {
    const text = fields.get(name);
    if (typeof text !== 'string' || !/^[\da-f]{1,78}$/iu.test(text)) {
      continue;
    }
    const isGas = name === 'gas' || name === 'gasLimit';
    if (/[a-f]/iu.test(text)) {
      fields.set(name, `0x${text}`);
    } else if (isGas && BigInt(text) < TRANSFER_GAS) {
      fields.delete(name);
    } else if (BigInt(text) !== BigInt(`0x${text}`)) {
      ambiguous.set(isGas ? 'gas' : name, text);
    }
  }
  return ambiguous;
}

function keepOneKindOfFee(fields: Map<string, unknown>): void {
  if (!fields.has('gasPrice')) {
    return;
  }
  const type = toQuantity(fields.get('type'));
  const isMarket =
    type === undefined
      ? MARKET_KEYS.some((name) => fields.has(name))
      : type >= 2n;
  if (isMarket) {
    // Either way, no more is paid for gas than the dapp named.
    fields.set(
      'maxFeePerGas',
      fields.get('maxFeePerGas') ?? fields.get('gasPrice'),
    );
    fields.delete('gasPrice');
  } else {
    fields.delete('maxFeePerGas');
    fields.delete('maxPriorityFeePerGas');
  }
}

function isBlank(value: unknown): boolean {
  return value === '' || value === '0x';
}
