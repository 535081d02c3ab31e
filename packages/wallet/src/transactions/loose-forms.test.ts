import { Transaction } from 'ethers';

import { K } from '../../../../test/support/wallets.js';
import { PAYMENT, start, useAnvil } from '../../test/chain.js';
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
