import { Transaction } from 'ethers';

import { K } from '../../../../test/support/wallets.js';
import {
  alertIds,
  alertText,
  PAYMENT,
  start,
  useAnvil,
} from '../../test/chain.js';
import { outcome } from '../../test/harness.js';

useAnvil();

it.each([
  [
    { to: '0x', data: '0x00' },
    { to: null, data: '0x00' },
  ],
  [
    { to: '', input: '00' },
    { to: null, data: '0x00' },
  ],
  [
    { data: '', value: '0x' },
    { data: '0x', value: 0n },
  ],
  [{ data: '', input: '0xab' }, { data: '0xab' }],
  [
    { value: '', gas: '0x', gasPrice: '' },
    { value: 0n, gasLimit: 21_000n, type: 2 },
  ],
  [
    { gasPrice: 9, maxFeePerGas: 7, maxPriorityFeePerGas: 1 },
    { type: 2, maxFeePerGas: 7n },
  ],
  [
    { gasPrice: 9, maxPriorityFeePerGas: 1 },
    { type: 2, maxFeePerGas: 9n },
  ],
  [
    { gasPrice: 9, type: '0x2' },
    { type: 2, maxFeePerGas: 9n },
  ],
  [
    { gasPrice: 9, maxFeePerGas: 7, type: '0x0' },
    { type: 0, gasPrice: 9n },
  ],
  [{ type: 'legacy' }, { type: 0 }],
  [{ type: 'eip2930' }, { type: 1 }],
  [
    { gasPrice: 9, type: 'eip1559' },
    { type: 2, maxFeePerGas: 9n },
  ],
  [
    { networkId: '0x7a69', chain: 'mainnet', hardfork: 'london', common: {} },
    { chainId: 31337n, value: 1n },
  ],
])('takes a transaction with %j', async (given, expected) => {
  const { dapp } = await start();
  const raw = await dapp('eth_signTransaction', { ...PAYMENT, ...given });
  expect(Transaction.from(raw)).toMatchObject(expected);
});

it('reads quantities as dapps that were written against MetaMask mean them', async () => {
  const { dapp, shown } = await start();
  const blank = [
    'value',
    'data',
    'nonce',
    'gas',
    'gasPrice',
    'maxFeePerGas',
    'maxPriorityFeePerGas',
    'type',
    'chainId',
    'accessList',
  ];
  const usual = Transaction.from(await dapp('eth_signTransaction', PAYMENT));
  const filledIn = {
    gasLimit: 21_000n,
    maxFeePerGas: usual.maxFeePerGas,
    maxPriorityFeePerGas: usual.maxPriorityFeePerGas,
  };
  const cases = [
    [{ value: 'b1a2bc2ec50000' }, { value: 5n * 10n ** 16n }],
    [
      { gas: '186A0', gasPrice: 'b2d05e00', chainId: '7a69' },
      { gasLimit: 100_000n, gasPrice: 3_000_000_000n },
    ],
    [{ value: '7', chainId: '31337' }, { value: 7n }],
    [{ gas: 0, gasPrice: 0 }, filledIn],
    [{ gasLimit: 0, maxFeePerGas: 0, maxPriorityFeePerGas: 0 }, filledIn],
    [
      Object.fromEntries(blank.map((name) => [name, ''])),
      { ...filledIn, value: 0n },
    ],
    [{ maxPriorityFeePerGas: '0x0' }, { maxPriorityFeePerGas: 0n }],
    // Neither is enough gas as a decimal.
    [{ gas: '5208' }, filledIn],
    [
      { gas: '21100', data: `0x${'ff'.repeat(10)}` },
      { gasLimit: (21_400n * 6n) / 5n },
    ],
  ];
  for (const [given, expected] of cases) {
    const raw = await dapp('eth_signTransaction', { ...PAYMENT, ...given });
    expect(Transaction.from(raw)).toMatchObject(expected);
    expect([given, alertIds(shown.at(-1))]).toEqual([given, []]);
  }
});

it.each([
  [
    { value: '27147114878000' },
    { value: 27_147_114_878_000n },
    '0.000027147114878 ETH | 0.011 ETH',
  ],
  [{ gas: '30000' }, { gasLimit: 30_000n }, '30000 | 196608'],
  [
    { gasPrice: '2000000000', type: '0x2' },
    { maxFeePerGas: 2_000_000_000n },
    '2 gwei | 137.438953472 gwei',
  ],
])(
  'keeps the digits in %j decimal, and shows both readings',
  async (given, expected, readings) => {
    const { dapp, shown } = await start();
    const raw = await dapp('eth_signTransaction', { ...PAYMENT, ...given });
    expect(Transaction.from(raw)).toMatchObject(expected);
    expect(alertText(shown[0], 'ambiguous-number')).toContain(readings);
  },
);

it('sends a fetched transaction again at a higher fee', async () => {
  const { dapp, send } = await start();
  const fetched = await dapp('eth_getTransactionByHash', await send());
  const raw = await dapp('eth_signTransaction', {
    ...fetched,
    maxFeePerGas: 9e10,
  });
  expect(Transaction.from(raw)).toMatchObject({
    nonce: 0,
    maxFeePerGas: 90_000_000_000n,
  });
});

it.each([
  { to: '', value: 0 },
  { to: '0x', data: '0x', value: 0 },
  { data: 'abc' },
  { data: '0x', input: '0xab' },
  { nonce: '0x' },
  { vaule: '0x1' },
  { feeCurrency: K },
])(
  'refuses a transaction with %j, whose meaning is in doubt',
  async (given) => {
    const { send, shown } = await start();
    expect([await outcome(send(given)), shown]).toEqual([-32602, []]);
  },
);
