import { computeAddress } from 'ethers';
import { KeyringType } from 'keyward';

import {
  ADDRESS,
  ETHEREUM_SNAP,
  KEY,
  withAccount,
  withEthereumSnap,
} from '../../test/accounts.js';
import {
  DAPP,
  destroyAll,
  failure,
  ID,
  OTHER,
  PASSWORD,
  SECOND_PHRASE,
} from '../../test/harness.js';

const STRANGER = `0x${'33'.repeat(20)}`;
const account = (fields) => ({
  id: 'new',
  address: STRANGER,
  type: 'eip155:eoa',
  methods: ['personal_sign'],
  ...fields,
});
const addresses = ({ snaps }) => snaps.listAccounts().map((at) => at.address);
const refuse = ({ onCancel }) => onCancel();
const approve = ({ onSubmit }) => onSubmit();

afterAll(destroyAll);

describe('consent', () => {
  it('is needed to add, update and delete, whatever the snap says', async () => {
    const parts = await withEthereumSnap();
    const state = () => parts.snaps.listAccounts().map((at) => at.methods);
    const changed = account({ methods: ['eth_sign'] });
    for (const [event, params, type, after] of [
      ['accountCreated', { account: account() }, 'add', [['personal_sign']]],
      ['accountUpdated', { account: changed }, 'update', [['eth_sign']]],
      ['accountDeleted', { id: 'new' }, 'delete', []],
    ]) {
      const send = () =>
        parts.notify(event, { ...params, displayConfirmation: false });
      const before = state();
      parts.user.answer = refuse;
      expect((await failure(send())).code).toBe(4001);
      expect(state()).toEqual(before);

      parts.user.answer = approve;
      await send();
      expect(state()).toEqual(after);
      expect(parts.shown.at(-1)).toMatchObject({
        origin: ID,
        type: `snap-account-${type}`,
      });
      expect(JSON.stringify(parts.shown.at(-1).content)).toContain(STRANGER);
    }
  });

  it('is given by the app’s own calls, and the key stays out of the record', async () => {
    const parts = await withAccount();

    expect(parts.controller.listAccounts()[1]).toMatchObject({
      address: ADDRESS,
      keyring: { type: 'Keyward Snap Keyring', name: ID },
    });
    expect(
      JSON.stringify(
        parts.controller.getKeyring({ account: ADDRESS }).serialize(),
      ),
    ).not.toContain(KEY.slice(2));
    await parts.snaps.deleteAccount(ADDRESS);
    expect(addresses(parts)).toEqual([]);
    expect(await parts.ask('snap_getState', { key: parts.id })).toBeNull();
    expect(parts.shown).toEqual([]);
  });

  it('to createAccount covers only the account that it gives', async () => {
    const parts = await withEthereumSnap();
    await parts.run(
      `(account) => void (globalThis.beforeCreate = () => snap.request({
        method: 'snap_manageAccounts',
        params: { method: 'notify:accountCreated', params: { account } },
      }))`,
      account(),
    );
    await parts.snaps.createAccount(ID, { privateKey: KEY });

    expect(addresses(parts)).toEqual([ADDRESS]);
    expect(parts.shown).toMatchObject([{ type: 'snap-account-add' }]);
  });

  it('covers each of several calls at once', async () => {
    const parts = await withEthereumSnap();
    const keys = ['44', '55', '66'].map((byte) => `0x${byte.repeat(32)}`);
    await Promise.all(
      keys.map((privateKey) => parts.snaps.createAccount(ID, { privateKey })),
    );

    expect(addresses(parts).sort()).toEqual(
      keys.map((key) => computeAddress(key).toLowerCase()).sort(),
    );
    expect(parts.controller.state.keyrings).toHaveLength(2);
    expect(parts.shown).toEqual([]);
  });
});

describe('what is refused unasked', () => {
  let parts;

  beforeAll(async () => {
    parts = await withAccount();
    await parts.install({ ...ETHEREUM_SNAP, id: 'npm:second' });
  });

  beforeEach(() => {
    parts.shown.length = 0;
  });

  afterEach(() => {
    expect(addresses(parts)).toEqual([ADDRESS]);
    expect(parts.shown).toEqual([]);
  });

  it.each([
    [
      'an Ethereum address under another type',
      { type: 'solana:data-account', scopes: ['solana:1'] },
    ],
    ['a contract account', { type: 'eip155:erc4337' }],
    ['a short address', { address: '0x1234' }],
    [
      'another chain’s account with no scope',
      { type: 'solana:data-account', address: 'Abc' },
    ],
    [
      'an address that reads as an account id',
      {
        type: 'solana:data-account',
        scopes: ['solana:1'],
        address: `id:${ADDRESS}`,
      },
    ],
  ])('%s', async (_name, fields) => {
    await expect(
      parts.notify('accountCreated', { account: account(fields) }),
    ).rejects.toMatchObject({ code: -32602 });
  });

  it('an address that another keyring or snap holds, in any case', async () => {
    for (const { address } of parts.controller.listAccounts()) {
      const claim = account({ address: `0x${address.slice(2).toUpperCase()}` });
      await expect(
        parts.notify('accountCreated', { account: claim }, 'npm:second'),
      ).rejects.toThrow('Another keyring holds');
    }
  });

  it('a change to another snap’s account', async () => {
    const { id } = parts;
    await expect(
      parts.notify('accountDeleted', { id }, 'npm:second'),
    ).rejects.toMatchObject({ code: -32001 });
    await expect(
      parts.notify(
        'accountUpdated',
        { account: account({ id, address: ADDRESS }) },
        'npm:second',
      ),
    ).rejects.toMatchObject({ code: -32001 });
  });

  it.each(['accountCreated', 'accountUpdated'])(
    'a new address by %s',
    async (event) => {
      await expect(
        parts.notify(event, { account: account({ id: parts.id }) }),
      ).rejects.toThrow('cannot change');
    },
  );

  it('an event from a snap without the permission', async () => {
    await parts.install({ id: 'npm:plain' });
    parts.shown.length = 0;
    await expect(
      parts.notify('accountCreated', { account: account() }, 'npm:plain'),
    ).rejects.toMatchObject({ code: 4100 });
  });

  it.each([{ entropySource: 'nope' }, { entropySource: 7 }, [], null, 1n])(
    'the options %p',
    async (options) => {
      await expect(
        parts.snaps.createAccount(ID, options),
      ).rejects.toMatchObject({ code: 'invalid-input' });
    },
  );

  it('an account from another phrase than the one chosen', async () => {
    const { metadata } = await parts.controller.addKeyring(KeyringType.Hd, {
      mnemonic: SECOND_PHRASE,
    });
    const entropySource = parts.controller.state.keyrings[0].metadata.id;
    const options = {
      entropySource: metadata.id,
      fields: { options: { entropySource } },
    };
    await expect(parts.snaps.createAccount(ID, options)).rejects.toThrow(
      'another recovery phrase',
    );
  });

  it('a site that is not allowed or not connected, and any site’s keyring_submitRequest', async () => {
    await parts.connect(ID, undefined, OTHER);
    await parts.set({ seen: [] });
    const refused = [
      await failure(parts.fromSite('keyring_listAccounts', {}, OTHER)),
      await failure(parts.fromSite('keyring_submitRequest', {})),
    ];
    await parts.snaps.disconnect(ID, DAPP);
    refused.push(await failure(parts.fromSite('keyring_listAccounts', {})));
    await parts.connect();
    parts.shown.length = 0;

    expect(refused.map(({ code }) => code)).toEqual([4100, 4100, 4100]);
    expect(await parts.seen()).toEqual([]);
  });
});

it('lets the snap’s own site create an account, with the user’s consent', async () => {
  const parts = await withEthereumSnap();
  const create = (options) =>
    parts.fromSite('keyring_createAccount', { options });

  expect((await failure(create({ entropySource: 'nope' }))).code).toBe(-32602);
  await create({ privateKey: KEY });
  expect(addresses(parts)).toEqual([ADDRESS]);
  expect(parts.shown).toMatchObject([{ type: 'snap-account-add' }]);
  expect(await parts.seen()).toMatchObject([{ origin: DAPP }]);
});

describe('removing a snap that holds accounts', () => {
  it('needs an unlocked wallet and a warned user', async () => {
    const parts = await withAccount();
    const { snaps, controller, user, shown } = parts;
    await controller.lock();
    expect((await failure(snaps.remove(ID))).code).toBe('locked');
    await controller.unlock({ password: PASSWORD });
    user.answer = refuse;
    expect((await failure(snaps.remove(ID))).code).toBe('user-rejected');
    expect(await parts.sayHi()).toMatch(/^0x/u);

    user.answer = approve;
    await snaps.remove(ID);
    expect(shown.at(-1)).toMatchObject({
      type: 'snap-remove',
      alerts: [{ severity: 'danger' }],
    });
    expect(JSON.stringify(shown.at(-1).content)).toContain(ADDRESS);
    expect(controller.state.keyrings).toHaveLength(1);
    expect(snaps.list()).toEqual([]);
  });

  it('warns of keys whose accounts the wallet has forgotten', async () => {
    const { snaps, controller, user } = await withAccount();
    await controller.removeKeyring(snaps.listAccounts()[0].keyring.id);
    user.answer = refuse;

    expect((await failure(snaps.remove(ID))).code).toBe('user-rejected');
  });
});
