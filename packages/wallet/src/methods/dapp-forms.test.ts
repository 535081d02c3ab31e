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

const hex = (text) => Buffer.from(text).toString('hex');

it.each([
  [hex('Sign in!'), 'Sign in!'],
  [hex('Line one\r\n\tLine two').toUpperCase(), 'Line one\r\n\tLine two'],
  [hex('ログイン 👩\u200d💻'), 'ログイン 👩\u200d💻'],
  [`0X${hex('Sign in!')}`, 'Sign in!'],
  ...[
    hex('Sign in'),
    `${hex('Sign in!')}2`,
    hex('Sign in!\0'),
    '1234567890123456',
    'deadbeefdeadbeef',
    K.slice(2),
  ].map((digits) => [digits, digits]),
])('shows and signs the hex digits %s as %j', async (digits, message) => {
  const { dapp, shown } = await start();
  expect(await dapp('personal_sign', digits, A0)).toBe(
    ME.signMessageSync(message),
  );
  expect(shown[0].content.at(-1).text).toBe(
    message.replace('\r', '⟨U+000D⟩').replace('\u200d', '⟨U+200D⟩'),
  );
});

it('checks a sign-in message that came as hex without 0x', async () => {
  const { dapp, shown } = await start();
  const message = `bank.example wants you to sign in with your Ethereum account:\n${A0}`;
  await dapp('personal_sign', A0, hex(message));
  expect(shown[0].alerts[0].id).toBe('sign-in-domain');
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
