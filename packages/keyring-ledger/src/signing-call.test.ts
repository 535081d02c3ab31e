import { simulatedLedger } from '@keyward/testing';

import {
  A0,
  keyringOn,
  MAIL,
  PHRASE,
  TO,
  TRANSFER,
  typedValue,
} from '../test/samples.js';

describe('what a Ledger cannot sign', () => {
  const typed = (data, version = 4) => [
    `eth_signTypedData_v${version}`,
    A0,
    data,
  ];
  const node = { Box: [{ name: 'next', type: 'Box' }] };
  const blob = {
    ...TRANSFER,
    gasPrice: undefined,
    type: 3,
    maxFeePerGas: 9,
    maxPriorityFeePerGas: 1,
    maxFeePerBlobGas: 1,
    blobVersionedHashes: [`0x01${'00'.repeat(31)}`],
  };
  const huge = `0x${(2n ** 53n).toString(16)}`;

  it.each([
    [
      'a raw hash',
      'unsupported-method',
      ['eth_sign', A0, `0x${'00'.repeat(32)}`],
    ],
    [
      'an odd number of hex digits',
      'invalid-input',
      ['personal_sign', '0x123', A0],
    ],
    ['a blob transaction', 'unsupported-method', ['eth_signTransaction', blob]],
    [
      'a transaction for no chain',
      'invalid-input',
      ['eth_signTransaction', { ...TRANSFER, chainId: 0 }],
    ],
    [
      'a chain id of 2^53',
      'unsupported-method',
      ['eth_signTransaction', { ...TRANSFER, chainId: huge }],
    ],
    [
      'a nonce of 2^53',
      'unsupported-method',
      ['eth_signTransaction', { ...TRANSFER, nonce: huge }],
    ],
    [
      'an authorization nonce of 2^53',
      'unsupported-method',
      [
        'eth_signEip7702Authorization',
        { chainId: 1, address: TO, nonce: huge },
      ],
    ],
    [
      'a domain alone',
      'unsupported-method',
      typed({ ...MAIL, primaryType: 'EIP712Domain' }),
    ],
    [
      'a null struct',
      'unsupported-method',
      typed({ ...typedValue('Box', null, 'next'), types: node }),
    ],
    [
      'a missing field in version 3',
      'unsupported-method',
      typed(typedValue('string', undefined, 'toString'), 3),
    ],
    [
      'an integer type without a size',
      'unsupported-method',
      typed(typedValue('uint[]', [1])),
    ],
    [
      'a numeric field name',
      'unsupported-method',
      typed(typedValue('bool', true, '1')),
    ],
    [
      'a field name that is not ASCII',
      'unsupported-method',
      typed(typedValue('bool', true, 'größe')),
    ],
    [
      'a field named __proto__',
      'unsupported-method',
      typed(typedValue('bool', true, '__proto__')),
    ],
    [
      'a very long field name',
      'unsupported-method',
      typed(typedValue('bool', true, 'a'.repeat(255))),
    ],
    [
      '256 items',
      'limit-exceeded',
      typed(typedValue('bool[]', Array(256).fill(true))),
    ],
    [
      'a type of 256 items',
      'limit-exceeded',
      typed(typedValue('bool[256][]', [])),
    ],
    [
      'a string of 65,536 bytes',
      'limit-exceeded',
      typed(typedValue('string', 'é'.repeat(32_768))),
    ],
  ])(
    'refuses %s as %s, without asking the device',
    async (_kind, code, [method, ...params]) => {
      const device = simulatedLedger({ mnemonic: PHRASE });
      const keyring = await keyringOn(device.bridge);
      const before = device.requests.length;
      await expect(
        keyring.handleRequest({ address: A0, request: { method, params } }),
      ).rejects.toMatchObject({ code });
      expect(device.requests).toHaveLength(before);
    },
  );
});
