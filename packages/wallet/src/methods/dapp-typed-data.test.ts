import {
  signTypedData,
  TypedDataUtils,
  typedSignatureHash,
} from '@metamask/eth-sig-util';
import { getBytes, hexlify, ZeroAddress, ZeroHash } from 'ethers';
import fc from 'fast-check';

import { A0, derived, K } from '../../../../test/support/wallets.js';
import {
  connected,
  destroyAll,
  labelled,
  outcome,
} from '../../test/harness.js';
import { readDappTypedData } from './dapp-typed-data.js';

afterEach(destroyAll);

const V4 = 'eth_signTypedData_v4';
const privateKey = getBytes(derived(0).privateKey);
const byMetaMask = (data, version = 'V4') =>
  signTypedData({ privateKey, data, version });

const hashByMetaMask = (data, version) =>
  version === 'V1'
    ? typedSignatureHash(data)
    : hexlify(TypedDataUtils.eip712Hash(data, version));

const one = (type, item) => ({
  types: { EIP712Domain: [], Main: [{ name: 'item', type }] },
  primaryType: 'Main',
  domain: {},
  message: { item },
});

function inDomain(name, type, value) {
  const data = one('bool', true);
  data.types.EIP712Domain = [{ name, type }];
  data.domain = { [name]: value };
  return data;
}

/** JSON text in which a number has exactly these digits. */
const withNumber = (digits) =>
  JSON.stringify(one('int256', '?')).replace('"?"', digits);

const severities = ({ alerts }) =>
  alerts.filter(({ id }) => id === 'value-changed').map((a) => a.severity);

it.each([
  ['bytes4', '0x01', '0x01000000', ['warning']],
  ['bytes2', '0x123', '0x0123', ['warning']],
  ['bytes2', 5, '0x0500', ['warning']],
  ['bytes2', '0x', '0x0000', []],
  ['bytes2', '0XABCD', '0xabcd', []],
  ['bytes', '0x123', '0x0123', ['warning']],
  ['bytes', 'abcd', '0x61626364', ['warning']],
  ['bytes', 256, '0x0100', ['warning']],
  ['uint256', 1e18, '1000000000000000000', []],
  ['int256', -1e18, '-1000000000000000000', []],
  ['uint256', 1e23, '99999999999999991611392', ['warning']],
  ['uint256', '', '0', ['warning']],
  ['uint256', ' 12 ', '12', []],
  ['bool', 'false', 'false', []],
  ['string', null, '', []],
  ['string', 1, '⟨U+0001⟩', ['warning']],
  ['address', '0x0', ZeroAddress, []],
  ['address', '0x1234', `0x${'1234'.padStart(40, '0')}`, ['danger']],
  ['address', '18', `0x${'12'.padStart(40, '0')}`, ['danger']],
])(
  'signs a %s of %p as MetaMask does, and shows %p',
  async (type, value, signed, alerts) => {
    const { dapp, shown } = await connected();
    const data = one(type, value);
    for (const given of [data, JSON.stringify(data)]) {
      expect(await dapp(V4, A0, given)).toBe(byMetaMask(data));
      expect(labelled(shown.at(-1).content).item).toBe(signed);
      expect(severities(shown.at(-1))).toEqual(alerts);
    }
    expect(data).toEqual(one(type, value));
  },
);

it.each([
  ['salt', 'bytes32', '0x0', ZeroHash, []],
  ['verifyingContract', 'address', '', ZeroAddress, ['warning']],
  ['verifyingContract', 'string', 'cosmos', 'cosmos', []],
  // Each letter is a digit from a = 10 on, summed in base ten: 1,470,468.
  [
    'verifyingContract',
    'address',
    'cosmos',
    `0x${'167004'.padStart(40, '0')}`,
    ['warning'],
  ],
])(
  "signs a domain's %s, a %s of %p, as MetaMask does",
  async (name, type, value, signed, alerts) => {
    const { dapp, shown } = await connected();
    const data = inDomain(name, type, value);
    expect(await dapp(V4, A0, data)).toBe(byMetaMask(data));
    expect(labelled(shown[0].content)[name]).toBe(signed);
    expect(severities(shown[0])).toEqual(alerts);
    expect(await dapp('eth_signTypedData_v3', A0, data)).toBe(
      byMetaMask(data, 'V3'),
    );
  },
);

it.each(['address', 'string'])(
  "mends the 0X of a contract typed as %s, as MetaMask's middleware does",
  async (type) => {
    const { dapp } = await connected();
    const data = (value) => inDomain('verifyingContract', type, value);
    expect(await dapp(V4, A0, data(K.replace('0x', '0X')))).toBe(
      byMetaMask(data(K)),
    );
  },
);

it.each([
  ['1000000000000000001', '1000000000000000000'],
  ['-9007199254740993', '-9007199254740992'],
  ['1.0000000000000000001E+19', '10000000000000000000'],
  ['1e23', '99999999999999991611392'],
])('shows that %s in JSON text is signed as %s', async (written, signed) => {
  const { dapp, shown } = await connected();
  const text = withNumber(written);
  expect(await dapp(V4, A0, text)).toBe(byMetaMask(JSON.parse(text)));
  expect(labelled(shown[0].alerts[0].content)).toEqual({
    'Site wrote': written,
    'Signed as': signed,
  });
});

it.each(['18446744073709551616', '1.5e18', '1000000000000000000.0'])(
  'raises no alert for %s in JSON text, which is exact',
  async (written) => {
    const { dapp, shown } = await connected();
    await dapp(V4, A0, withNumber(written));
    expect(shown[0].alerts).toEqual([]);
  },
);

it('lists a changed address before harmless changes', async () => {
  const { dapp, shown } = await connected();
  const data = one('bytes2[]', Array(30).fill('0x01'));
  data.types.Main.push({ name: 'to', type: 'address' });
  data.message.to = 'alice';
  await dapp(V4, A0, data);
  const [{ severity, content }] = shown[0].alerts;
  expect([severity, content[1].label, content.at(-1).text]).toEqual([
    'danger',
    'message.to',
    'Other values that differ: 21.',
  ]);
});

it('warns of an unlimited permit whose amount is a bare number', async () => {
  const { dapp, shown } = await connected();
  await dapp(V4, A0, {
    types: { Permit: [{ name: 'value', type: 'uint256' }] },
    primaryType: 'Permit',
    message: { value: 1e40 },
  });
  expect(shown[0].alerts[0].id).toBe('unlimited-approval');
});

it('warns of an unsigned chain in text with a byte-order mark', async () => {
  const { dapp, shown } = await connected();
  const data = { ...one('bool', true), domain: { chainId: 1 } };
  await dapp(V4, A0, `\ufeff${JSON.stringify(data)}`);
  expect(shown[0].alerts[0].id).toBe('chain-unbound');
});

it('reads loose values in version 1', async () => {
  const { dapp } = await connected();
  const data = [
    { name: 'amount', type: 'uint256', value: 1e18 },
    { name: 'tags', type: 'bytes4[]', value: ['0x01'] },
    { name: 'isFinal', type: 'bool', value: 'false' },
  ];
  expect(await dapp('eth_signTypedData', data, A0)).toBe(
    byMetaMask(data, 'V1'),
  );
});

it.each([
  ['bytes beyond the type', one('bytes1', '0x0102')],
  ['a number beyond the type', one('int8', 200)],
  ['a number whose bytes are no text', one('string', 200)],
  ['a fraction', one('uint256', 1.5)],
  ['a list for a number', one('int8', [])],
  ['a missing value', one('string', undefined)],
  ['a name for a contract', inDomain('verifyingContract', 'address', 'osmo')],
  ['a short contract', inDomain('verifyingContract', 'address', '0x12')],
  ['JSON inside JSON', JSON.stringify(JSON.stringify(one('bool', true)))],
])('refuses %s', async (_name, data) => {
  const { dapp, shown } = await connected();
  expect([await outcome(dapp(V4, A0, data)), shown]).toEqual([-32602, []]);
});

it('leaves keyrings strict', async () => {
  const { controller } = await connected();
  const request = { method: V4, params: [A0, one('bytes32', '0x0')] };
  expect(
    await outcome(controller.handleRequest({ account: A0, request })),
  ).toBe('invalid-input');
});

describe('random loose values', () => {
  const digits = fc.string({
    unit: fc.constantFrom(...'0000123456789abcdefABCDEF'),
    maxLength: 66,
    size: 'medium',
  });
  const value = fc.oneof(
    fc
      .tuple(fc.constantFrom('0x', '0x', '0X', '', ' 0x'), digits)
      .map((parts) => parts.join('')),
    fc.integer({ min: -300, max: 300 }),
    fc.bigInt(-(2n ** 100n), 2n ** 100n).map(Number),
    fc.bigInt(-(2n ** 70n), 2n ** 70n).map(String),
    fc.string({ unit: 'grapheme', maxLength: 5 }),
    fc.constantFrom('', '0x', '0x0', 'cosmos', 'false', '+1', true, null, 0.5),
  );
  const type = fc.constantFrom(
    ...'address bool string bytes bytes1 bytes4 bytes32 uint8 uint256 int8 int256'.split(
      ' ',
    ),
  );
  const attempt = (run) => {
    try {
      return run();
    } catch {
      return undefined;
    }
  };

  /** Whether MetaMask hashes something that is not a value of the type. */
  function isBeyondType(itemType, item) {
    const size = Number(/\d+/u.exec(itemType)?.[0]);
    if (itemType.startsWith('int')) {
      return BigInt.asIntN(size, BigInt(item)) !== BigInt(item);
    }
    if (itemType === 'string') {
      return typeof item === 'number' && item > 127;
    }
    const { types, message } = one(itemType, item);
    const word = TypedDataUtils.encodeData('Main', message, types, 'V4');
    return (
      itemType.startsWith('bytes') && word.subarray(32 + size).some(Boolean)
    );
  }

  it.each(['V1', 'V3', 'V4'])('hash as in MetaMask in %s', (version) => {
    let agreed = 0;
    const check = (itemType, item, isList, isText) => {
      const [fullType, full] =
        isList && version !== 'V3'
          ? [`${itemType}[]`, [item]]
          : [itemType, item];
      const data =
        version === 'V1'
          ? [{ name: 'item', type: fullType, value: full }]
          : one(fullType, full);
      const given = isText ? JSON.stringify(data) : data;
      const ours = attempt(() => readDappTypedData(given, A0, version).parsed);
      const theirs = attempt(() => hashByMetaMask(data, version));
      if (ours && theirs) {
        agreed += 1;
        expect(hexlify(ours.digest)).toBe(theirs);
        expect(hashByMetaMask(ours.typedData ?? ours.fields, version)).toBe(
          theirs,
        );
      } else if (version !== 'V1') {
        expect(ours).toBeUndefined();
        expect(!theirs || isBeyondType(itemType, item)).toBe(true);
      }
    };
    fc.assert(fc.property(type, value, fc.boolean(), fc.boolean(), check), {
      seed: 712,
      numRuns: 1500,
    });
    expect(agreed).toBeGreaterThan(300);
  });
});
