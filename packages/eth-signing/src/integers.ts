import { invalidInput } from '@keyward/keyring-api/internal';

// Bounded, because BigInt takes seconds over a text of megabytes.
const INTEGER = /^(?:0x[0-9a-fA-F]{1,128}|-?[0-9]{1,128})$/u;

/** Reads hex text, decimal text, a bigint or a safe integer. */
function readInteger(value: unknown, field: string): bigint {
  if (typeof value === 'bigint') {
    return value;
  }
  if (value === undefined) {
    throw invalidInput(`\`${field}\` is missing, and has no default. Set it.`);
  }
  if (typeof value === 'number' && Number.isInteger(value)) {
    if (!Number.isSafeInteger(value)) {
      throw invalidInput(
        `\`${field}\` is too large for a JavaScript number, so digits may be lost. Pass it as text or a bigint.`,
      );
    }
    return BigInt(value);
  }
  if (typeof value !== 'string' || !INTEGER.test(value)) {
    throw invalidInput(
      `\`${field}\` must be a whole number: 0x hex text, decimal text, a number or a bigint.`,
    );
  }
  return BigInt(value);
}

export function readUint(value: unknown, field: string, bits = 256): bigint {
  const integer = readInteger(value, field);
  if (BigInt.asUintN(bits, integer) !== integer) {
    throw invalidInput(`\`${field}\` must be from 0 to 2^${bits} - 1.`);
  }
  return integer;
}

export function readInt(value: unknown, field: string, bits: number): bigint {
  const integer = readInteger(value, field);
  if (BigInt.asIntN(bits, integer) !== integer) {
    throw invalidInput(
      `\`${field}\` must be from -2^${bits - 1} to 2^${bits - 1} - 1.`,
    );
  }
  return integer;
}
