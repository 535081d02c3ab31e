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

/** Those for which `''` and `'0x'` mean that none is given. */
const MAY_BE_BLANK = ['value', 'gas', 'gasLimit', 'gasPrice', 'maxFeePerGas'];

const MARKET_KEYS = [
  'maxFeePerGas',
  'maxPriorityFeePerGas',
  'maxFeePerBlobGas',
];

/** A copy that holds only what the dapp gave a value. */
export function usualTransaction(
  given: Record<string, unknown>,
): Map<string, unknown> {
  const fields = new Map(
    Object.entries(given).filter(
      ([name, value]) =>
        value !== undefined &&
        value !== null &&
        !IGNORED_KEYS.includes(name) &&
        !(MAY_BE_BLANK.includes(name) && isBlank(value)),
    ),
  );
  for (const name of ['data', 'input']) {
    const data = fields.get(name);
    if (data === '') {
      fields.delete(name);
    } else if (typeof data === 'string' && /^[\da-f]+$/iu.test(data)) {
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
  keepOneKindOfFee(fields);
  return fields;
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
