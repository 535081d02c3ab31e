import { getAddress, hexlify, N } from 'ethers';
import fc from 'fast-check';

const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map(hexlify);
const uint = (bits) => fc.bigInt(0n, 2n ** BigInt(bits) - 1n);
const few = (item, minLength = 0) =>
  fc.array(item, { minLength, maxLength: 3 });
const record = (model) => fc.record(model, { noNullPrototype: true });
const address = bytes(20).map(getAddress);
const nonce = fc.maxSafeNat();
const chainId = fc.oneof(fc.bigInt(1n, 200n), fc.bigInt(1n, 2n ** 200n));

export const hash = bytes(32);
export const message = bytes(0, 300);
export const text = fc.string({ unit: 'grapheme' });
export const authorization = record({ chainId: uint(52), address, nonce });

const accessList = few(record({ address, storageKeys: few(hash) }));
const market = {
  maxFeePerGas: fc.bigInt(2n ** 40n, 2n ** 100n),
  maxPriorityFeePerGas: uint(40),
  accessList,
};
const scalar = fc.bigInt(1n, N / 2n);

const BY_TYPE = [
  { gasPrice: uint(100), to: fc.option(address, { nil: undefined }) },
  { gasPrice: uint(100), accessList },
  { ...market, to: fc.option(address, { nil: undefined }) },
  {
    ...market,
    maxFeePerBlobGas: uint(100),
    blobVersionedHashes: few(
      bytes(31).map((hex) => `0x01${hex.slice(2)}`),
      1,
    ),
  },
  {
    ...market,
    authorizationList: few(
      record({
        chainId: uint(52),
        address,
        nonce,
        yParity: fc.constantFrom(0, 1),
        r: scalar,
        s: scalar,
      }),
      1,
    ),
  },
];

export const transaction = (type) =>
  record({
    type: fc.constant(type),
    chainId,
    nonce,
    gas: uint(64),
    to: address,
    value: uint(256),
    data: bytes(0, 100),
    ...BY_TYPE[type],
  }).filter(({ to, data }) => to !== undefined || data !== '0x');

// Each gives a type's name, the structs it needs, and an arbitrary of its values.
const atom = fc.oneof(
  fc.constantFrom(
    { type: 'address', values: address },
    { type: 'bool', values: fc.boolean() },
    { type: 'string', values: text },
    { type: 'bytes', values: bytes(0, 40) },
  ),
  fc.integer({ min: 1, max: 32 }).chain((size) =>
    fc.constantFrom(
      { type: `bytes${size}`, values: bytes(size) },
      { type: `uint${size * 8}`, values: uint(size * 8).map(String) },
      {
        type: `int${size * 8}`,
        values: uint(size * 8).map((n) => String(BigInt.asIntN(size * 8, n))),
      },
    ),
  ),
);

const arrayOf = (item) =>
  fc.tuple(item, fc.boolean()).map(([{ type, structs, values }, isFixed]) => ({
    type: `${type}[${isFixed ? 2 : ''}]`,
    structs,
    values: isFixed ? fc.tuple(values, values) : few(values),
  }));

function struct(name, depth, hasArrays) {
  const member = (suffix) => {
    const plain =
      depth === 0
        ? atom
        : fc.oneof(atom, struct(suffix + name, depth - 1, hasArrays));
    return hasArrays
      ? fc.oneof(plain, arrayOf(plain), arrayOf(arrayOf(atom)))
      : plain;
  };
  return fc.tuple(member('Z'), member('A')).map(([first, second]) => ({
    type: name,
    structs: {
      [name]: [
        { name: 'first', type: first.type },
        { name: 'second', type: second.type },
      ],
      ...first.structs,
      ...second.structs,
    },
    values: record({ first: first.values, second: second.values }),
  }));
}

const domain = fc.record(
  {
    name: fc.string({ minLength: 1 }),
    version: fc.string({ minLength: 1 }),
    chainId: fc.integer({ min: 1 }),
    verifyingContract: address,
    salt: hash,
  },
  { requiredKeys: ['chainId'], noNullPrototype: true },
);

export const typedData = (hasArrays) =>
  struct('Main', 2, hasArrays).chain(({ structs, values }) =>
    record({
      types: fc.constant(structs),
      primaryType: fc.constant('Main'),
      domain,
      message: values,
    }),
  );

export const typedDataV1 = few(
  fc.oneof(atom, arrayOf(atom)).chain(({ type, values }) =>
    record({
      name: fc.string({ minLength: 1 }),
      type: fc.constant(type),
      value: values,
    }),
  ),
  1,
);
