import { describe, expect, it } from '@jest/globals';
import { TypedDataUtils, typedSignatureHash } from '@metamask/eth-sig-util';
import { hexlify, id, TypedDataEncoder } from 'ethers';

import {
  ADDRESS,
  failure,
  invalid,
  MISTYPED,
  OTHER,
  parse,
} from '../test/fixtures.js';

const read = (data, version = 'V4') =>
  parse(`eth_signTypedData_${version.toLowerCase()}`, ADDRESS, data);
const digest = (data, version) => hexlify(read(data, version).digest);
const byMetaMask = (data, version = 'V4') =>
  hexlify(TypedDataUtils.eip712Hash(data, version));
const fields = (types) =>
  Object.entries(types).map(([name, type]) => ({ name, type }));

const one = (type, value, types = {}) => ({
  types: {
    EIP712Domain: fields({ chainId: 'uint256' }),
    Main: fields({ item: type }),
    ...types,
  },
  primaryType: 'Main',
  domain: { chainId: 1 },
  message: { item: value },
});

const chain = (levels) => (levels === 0 ? null : { item: chain(levels - 1) });

describe('typed data', () => {
  it.each([42, '42', '0x2a', 42n])(
    'hashes as in ethers with chain id %p, empty bytes and a salt',
    (chainId) => {
      const types = { Main: fields({ item: 'bytes' }) };
      const domain = { salt: id('salt'), chainId, name: 'App' };
      const message = { item: '0x' };
      const parsed = read({ types, primaryType: 'Main', domain, message });
      expect(
        [parsed.digest, parsed.domainHash, parsed.messageHash].map(hexlify),
      ).toEqual([
        TypedDataEncoder.hash(domain, types, message),
        TypedDataEncoder.hashDomain(domain),
        TypedDataEncoder.hashStruct('Main', types, message),
      ]);
    },
  );

  it.each([
    ['a null struct', one('Main', null)],
    ['a missing struct', one('Main', undefined)],
    ['a recursive type', one('Main[]', [{ item: [] }, null])],
    ['64 levels', one('Main', chain(63))],
    ['text for bytes', one('bytes', 'Hello!')],
    ['a Uint8Array', one('bytes2', Uint8Array.of(1, 2))],
    ['hex in a string', one('string', '0x1234')],
    ['half a surrogate pair', one('string', 'a\ud83d')],
    ['"true"', one('bool', 'true')],
    ['uint without a size', one('uint', '0xFF')],
    ['an address in any case', one('address', MISTYPED)],
    ['an unused, broken type', one('bool', true, { Spare: 7 })],
    ['an empty domain type', one('bool', true, { EIP712Domain: [] })],
    ['the domain alone', { ...one('bool'), primaryType: 'EIP712Domain' }],
    [
      'a colon in its primary type',
      {
        ...one('bool', true, { 'App:Order': fields({ item: 'bool' }) }),
        primaryType: 'App:Order',
      },
    ],
  ])('hashes as in MetaMask with %s', (_name, data) => {
    expect(digest(data)).toBe(byMetaMask(data));
    expect(byMetaMask(read(data).typedData)).toBe(byMetaMask(data));
  });

  it('leaves a missing field out in version 3, as MetaMask does', () => {
    const data = one('uint8', undefined);
    expect(digest(data, 'V3')).toBe(byMetaMask(data, 'V3'));
  });

  it('keeps only what is hashed, in normal form', () => {
    const Main = fields({ to: 'address', small: 'int8', large: 'uint256' });
    const { typedData } = read({
      types: { Main, Spare: [] },
      primaryType: 'Main',
      domain: { chainId: '0x1', name: null },
      message: { to: OTHER, small: '-1', large: 2n ** 64n, note: 'Harmless' },
    });
    expect(typedData).toEqual({
      types: { EIP712Domain: fields({ chainId: 'uint256' }), Main },
      primaryType: 'Main',
      domain: { chainId: 1 },
      message: {
        to: OTHER.toLowerCase(),
        small: -1,
        large: '18446744073709551616',
      },
    });
  });

  it('is not changed by __proto__ keys', () => {
    const data = one('bool', true);
    const text = JSON.stringify(data).replaceAll(
      '{',
      '{"__proto__":{"item":false,"polluted":1},',
    );
    expect(read(text)).toEqual(read(data));
    expect({}.polluted).toBeUndefined();
  });

  it('hashes a declared field named __proto__ like any other', () => {
    const text = JSON.stringify(one('uint8', 7)).replaceAll(
      'item',
      '__proto__',
    );
    expect(digest(text)).toBe(byMetaMask(JSON.parse(text)));
    expect(JSON.stringify(read(text).typedData)).toBe(text);
  });

  it.each([
    ['bool', 'false'],
    ['bool', 0],
    ['address', '0x1234'],
    ['address', 'vitalik.eth'],
    ['address', 1],
    ['string', 1],
    ['string', null],
    ['bytes', '0x123'],
    ['bytes', 'abcd'],
    ['bytes', 1],
    ['bytes4', '0x01'],
    ['bytes1', '0x0102'],
    ['uint8', 256],
    ['uint8', -1],
    ['uint8', ''],
    ['int8', 128],
    ['uint256', 2 ** 53],
  ])('refuses a %s of %p, in versions 4 and 1', (type, value) => {
    expect(() => read(one(type, value))).toThrow(invalid('`message.item`'));
    expect(() =>
      parse('eth_signTypedData_v1', [{ name: 'a', type, value }], ADDRESS),
    ).toThrow(invalid('`data[0].value`'));
  });

  it.each([
    ['`message.item` is missing', one('bool', undefined)],
    ['array of 2 items', one('bool[2]', [true])],
    ['`message.item[1]`', one('bool[]', [true, 'no'])],
    ['`types.Main[0].type`', one('uint7', 1)],
    ['`types.Main[0].type`', one('constructor', {})],
    ['`types.address`', one('address', {}, { address: [] })],
    ['would not hash as it reads', one('A:B', {}, { 'A:B': [] })],
    ['comma', one('A', {}, { A: fields({ 'a,bool b': 'bool' }) })],
    [
      'two fields',
      one('A', {}, { A: Array(2).fill({ name: 'a', type: 'A' }) }),
    ],
    ['`primaryType`', { ...one('bool', true), primaryType: 'toString' }],
    ['`message`', { ...one('bool', true), message: [] }],
    [
      'unknown field `chainID`',
      { ...one('bool', true, { EIP712Domain: null }), domain: { chainID: 1 } },
    ],
    ['not valid JSON', '{'],
    ['eth_signTypedData_v1', []],
  ])('is refused with "%s"', (text, data) => {
    expect(() => read(data)).toThrow(invalid(text));
  });

  it('has no arrays in version 3', () => {
    expect(() => read(one('bool[]', []), 'V3')).toThrow(invalid('_v4'));
  });

  it('may be JSON text in version 1', () => {
    const data = [{ name: 'Amount', type: 'int32', value: '-1337' }];
    const parsed = parse('eth_signTypedData', JSON.stringify(data), ADDRESS);
    expect(hexlify(parsed.digest)).toBe(typedSignatureHash(data));
  });
});

describe('the limits', () => {
  const cycle = {};
  cycle.item = cycle;
  const doubling = (levels) =>
    levels === 0 ? [] : Array(2).fill(doubling(levels - 1));
  const numbered = (count, make) =>
    Object.fromEntries(Array.from({ length: count }, (_, n) => make(n)));

  it.each([
    ['65 levels', () => one('Main', chain(64))],
    ['a value that contains itself', () => one('Main', cycle)],
    ['2^50 shared arrays', () => one(`bool${'[]'.repeat(51)}`, doubling(50))],
    ['a sparse array', () => one('bool[]', Array(2 ** 32 - 1))],
    ['a type of 100 dimensions', () => one(`bool${'[]'.repeat(100)}`, [])],
    ['16 MiB of text', () => one('string', 'é'.repeat(2 ** 23))],
    [
      'JSON text 100,000 levels deep',
      () =>
        JSON.stringify(one('Main', 0)).replace(
          '{"item":0}',
          `${'{"item":'.repeat(1e5)}null${'}'.repeat(1e5)}`,
        ),
    ],
    [
      'a chain of 10,000 types',
      () =>
        one(
          'T0',
          null,
          numbered(1e4, (n) => [`T${n}`, fields({ a: `T${(n + 1) % 1e4}` })]),
        ),
    ],
    [
      'small values of a wide type',
      () =>
        one('Wide[]', Array(1e4).fill({}), {
          Wide: fields(numbered(1e4, (n) => [`f${n}`, 'Main'])),
        }),
    ],
  ])('refuse %s', (_name, make) => {
    expect(() => read(make())).toThrow(failure('limit-exceeded'));
  });

  it('allow types that branch exponentially when the value is small', () => {
    const types = numbered(60, (n) => {
      const next = `T${(n + 1) % 60}`;
      return [`T${n}`, fields({ left: next, right: next })];
    });
    const data = one('T0', { left: {}, right: null }, types);
    expect(digest(data)).toBe(byMetaMask(data));
  });

  it.each([
    ['limit-exceeded', 'bool[]', Array(1025).fill(true)],
    ['limit-exceeded', 'string', 'a'.repeat(2 ** 20)],
    ['invalid-input', 'bool[][]', []],
  ])('give %s for a %s that is beyond version 1', (code, type, value) => {
    expect(() =>
      parse('eth_signTypedData_v1', [{ name: 'a', type, value }], ADDRESS),
    ).toThrow(failure(code, '_v4'));
  });
});
