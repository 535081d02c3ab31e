import { TypedDataEncoder } from 'ethers';

import { A0, derived, K } from '../../../../test/support/wallets.js';
import { start, useAnvil } from '../../test/chain.js';
import { outcome } from '../../test/harness.js';

useAnvil();

const ME = derived(0);

it.each([
  [[A0, '0x6869'], 'hi'],
  [[A0, 'hi', 'password'], 'hi'],
  [['hi', A0, ''], 'hi'],
  [[K, A0], Buffer.from(K.slice(2), 'hex')],
])('takes personal_sign with %j', async (params, message) => {
  const { dapp } = await start();
  expect(await dapp('personal_sign', ...params)).toBe(
    ME.signMessageSync(message),
  );
});

it('takes the second of two addresses for the signer', async () => {
  const { dapp } = await start();
  expect(await outcome(dapp('personal_sign', A0, K))).toBe(4100);
});

it('takes eth_signTypedData as EIP-712 defines it', async () => {
  const { dapp } = await start();
  const data = [
    { name: 'Notes' },
    { Note: [{ name: 'ids', type: 'uint8[]' }] },
    { ids: [1] },
  ];
  const payload = JSON.stringify(TypedDataEncoder.getPayload(...data));
  expect(await dapp('eth_signTypedData', A0, payload)).toBe(
    await ME.signTypedData(...data),
  );
});
