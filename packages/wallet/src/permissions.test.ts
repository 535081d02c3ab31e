import { KeyringType } from 'keyward';

import {
  A0,
  A1,
  A2,
  A3,
  failure,
  K,
  KEY,
  PASSWORD,
} from '../../../test/support/wallets.js';
import {
  connected,
  DAPP,
  destroyAll,
  mapStorage,
  open,
  OTHER,
  outcome,
  unlocked,
  until,
} from '../test/harness.js';

afterEach(destroyAll);

const ACCOUNTS = { eth_accounts: {} };

it('grants the first account with one prompt, to that origin alone', async () => {
  const { dapp, other, shown } = await unlocked();
  expect(await dapp('eth_accounts')).toEqual([]);
  expect(
    await Promise.all([
      dapp('eth_requestAccounts'),
      dapp('eth_requestAccounts'),
    ]),
  ).toEqual([[A0], [A0]]);
  expect(await dapp('eth_requestAccounts')).toEqual([A0]);
  expect([shown.length, await other('eth_accounts')]).toEqual([1, []]);
});

it('requests, gets and revokes by EIP-2255, and tells the dapp of each change', async () => {
  const { dapp, user, provider } = await connected();
  const changes = [];
  provider.on('accountsChanged', (accounts) => changes.push(accounts));
  user.answer = ({ content, onSubmit }) => {
    const { accounts } = content.find(({ type }) => type === 'accounts');
    onSubmit([accounts[2].address, accounts[1].address]);
  };
  const expected = [
    {
      invoker: DAPP,
      parentCapability: 'eth_accounts',
      date: expect.any(Number),
      caveats: [{ type: 'restrictReturnedAccounts', value: [A2, A1] }],
    },
  ];
  const granted = await dapp('wallet_requestPermissions', ACCOUNTS);
  expect(granted).toEqual(expected);
  granted[0].caveats[0].value.push(A0);
  expect(await dapp('wallet_getPermissions')).toEqual(expected);
  await dapp('wallet_revokePermissions', ACCOUNTS);
  expect([await dapp('wallet_getPermissions'), changes]).toEqual([
    [],
    [[A2, A1], []],
  ]);
});

it.each([[[A1]], [[A2, A1]]])(
  'grants the ticked accounts %j for a bare answer to a repeated prompt',
  async (accounts) => {
    const { dapp, user, shown } = await unlocked();
    user.answer = ({ onSubmit }) => onSubmit(accounts);
    await dapp('eth_requestAccounts');
    user.answer = ({ onSubmit }) => onSubmit();
    await dapp('wallet_requestPermissions', ACCOUNTS);
    const ticked = shown[1].content
      .find(({ type }) => type === 'accounts')
      .accounts.filter(({ selected }) => selected)
      .map(({ address }) => address.toLowerCase());
    expect(new Set(ticked)).toEqual(new Set(accounts));
    expect(await dapp('eth_accounts')).toEqual(accounts);
  },
);

it('asks anew, and once, for connections wanted right after a cancellation', async () => {
  const { dapp, user, wallet, shown } = await unlocked();
  const cancelled = outcome(dapp('eth_requestAccounts'));
  await user.next();
  wallet.cancelRequests(DAPP);
  const first = outcome(dapp('eth_requestAccounts'));
  expect(await cancelled).toBe(4001);
  const second = outcome(dapp('eth_requestAccounts'));
  await new Promise((resolve) => setTimeout(resolve));
  wallet.confirmations.list().forEach((at) => wallet.confirmations.submit(at));
  expect([await first, await second, shown.length]).toEqual([[A0], [A0], 2]);
});

it.each([
  [[], 4001],
  [[A3], -32603],
  [true, -32603],
])('grants nothing for the answer %j', async (answer, code) => {
  const { dapp, user, wallet } = await unlocked();
  user.answer = ({ onSubmit }) => onSubmit(answer);
  expect([
    await outcome(dapp('eth_requestAccounts')),
    wallet.permissions.origins(),
  ]).toEqual([code, []]);
});

it('updates the accounts on offer while the prompt is open', async () => {
  const { dapp, user, controller, wallet } = await unlocked();
  const result = dapp('eth_requestAccounts');
  await user.next();
  await controller.removeAccount(A0);
  wallet.confirmations.submit(wallet.confirmations.list()[0]);
  expect(await result).toEqual([A1]);
});

it('answers alike for an account that is not granted and one that is not held', async () => {
  const { dapp, shown } = await connected();
  const [held, absent] = await Promise.all(
    [A1, K].map((from) =>
      dapp('personal_sign', 'hi', from).catch(JSON.stringify),
    ),
  );
  expect([held, JSON.parse(held).code, shown]).toEqual([absent, 4100, []]);
});

it('keeps permissions and the chain across a restart, hidden until unlocked', async () => {
  const first = await connected();
  await first.dapp('wallet_switchEthereumChain', { chainId: '0xa' });
  await first.wallet.destroy();
  const { dapp, other, controller, wallet, shown } = await open(first.kept);
  expect([
    await dapp('eth_accounts'),
    await dapp('wallet_getPermissions'),
  ]).toEqual([[], []]);
  expect(wallet.permissions.origins()).toEqual([DAPP]);
  await controller.unlock({ password: PASSWORD });
  expect([
    await dapp('eth_accounts'),
    await dapp('eth_chainId'),
    await other('net_version'),
    shown,
  ]).toEqual([[A0], '0xa', '31337', []]);
});

it('ends a grant with its account, even if the key comes back', async () => {
  const { dapp, user, controller, wallet } = await unlocked();
  const add = () =>
    controller.addKeyring(KeyringType.Simple, { privateKey: KEY });
  await add();
  user.answer = ({ onSubmit }) => onSubmit([K]);
  await dapp('eth_requestAccounts');
  await controller.removeAccount(K);
  expect(await dapp('eth_accounts')).toEqual([]);
  await until(() => wallet.permissions.origins().length === 0);
  await add();
  expect(await dapp('eth_accounts')).toEqual([]);
});

it('keeps the grant of an account whose keyring did not load', async () => {
  const first = await connected();
  const second = await open({ ...first.kept, keyringBuilders: [] });
  await second.controller.unlock({ password: PASSWORD });
  await second.wallet.setChain(OTHER, 10);
  expect([
    await second.dapp('eth_accounts'),
    second.wallet.permissions.origins(),
  ]).toEqual([[], [DAPP]]);
});

it('signs nothing if the app revokes while the prompt is open', async () => {
  const { dapp, user, wallet } = await connected();
  const result = outcome(dapp('personal_sign', 'hi', A0));
  const prompt = await user.next();
  await wallet.permissions.revoke(`${DAPP}/page`);
  prompt.onSubmit();
  expect(await result).toBe(4100);
});

it('grants nothing that it could not store', async () => {
  const storage = {
    ...mapStorage(),
    setItem: () => Promise.reject(new Error('/home/me is full')),
  };
  const { dapp } = await unlocked({ storage });
  const error = await dapp('eth_requestAccounts').catch((thrown) => thrown);
  expect(error).toMatchObject({
    code: -32603,
    data: { reason: 'store-failed' },
  });
  expect([error.cause, await dapp('eth_accounts')]).toEqual([undefined, []]);
});

it.each([
  '{',
  'null',
  '[1,{"transaction":{}}]',
  `{"version":1,"sites":{"${DAPP}":{"chainId":"x","permissions":[1,{}]}}}`,
])('starts afresh from the damaged data %s', async (text) => {
  const { dapp } = await unlocked({
    storage: { ...mapStorage(), getItem: async () => text },
  });
  expect([await dapp('eth_accounts'), await dapp('eth_chainId')]).toEqual([
    [],
    '0x7a69',
  ]);
});

it('does not take unreadable storage for empty', async () => {
  const storage = {
    ...mapStorage(),
    getItem: () => Promise.reject(new Error('busy')),
  };
  await expect(open({ storage })).rejects.toEqual(failure('store-failed'));
});

it.each([
  'HTTPS://Dapp.Example:443/a?b#c',
  'http://localhost:080',
  'http://[::1]:3000/',
  'https://аpple.example/é',
  'https://dapp.example/é',
])('reads the origin of %s as a browser does', async (url) => {
  const { wallet } = await unlocked();
  await wallet.providerFor(url).request({ method: 'eth_requestAccounts' });
  expect(wallet.permissions.origins()).toEqual([new URL(url).origin]);
});

it.each([
  'null',
  '',
  'dapp.example',
  'file:///a.html',
  'data:text/html,a',
  'about:blank',
  'npm:snap',
  'https://a.example@b.example',
  'https://a\u200b.example',
  'https://a.example:99999',
  undefined,
  {},
])('gives no provider to %j', async (origin) => {
  const { wallet } = await open();
  expect(() => wallet.providerFor(origin)).toThrow(
    failure('invalid-input', /origin/u),
  );
});
