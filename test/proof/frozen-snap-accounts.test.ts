import { readFileSync } from 'node:fs';

import { sha256, Wallet } from 'ethers';
import { memoryStore } from 'keyward';

import {
  ADDRESS,
  KEY,
  withEthereumSnap,
} from '../../packages/snaps/test/accounts.js';
import {
  destroyAll,
  failure,
  ID,
  PASSWORD,
} from '../../packages/snaps/test/harness.js';
import {
  decryptVault,
  extensionVault,
  hdRecord,
} from '../support/foreign-vaults.js';

const SOLANA = 'npm:@metamask/solana-wallet-snap';
const SOLANA_ADDRESS = 'HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk';
const keyring = (name) => ({ type: 'Keyward Snap Keyring', name });

afterAll(destroyAll);

it('opens snap-accounts.vault, whose accounts sign once their snap has the key', async () => {
  const bytes = readFileSync(
    new URL('../fixtures/snap-accounts.vault', import.meta.url),
  );
  expect(sha256(bytes)).toBe(
    '0x59760cbc27e33ee5907b6ccf5fadcb930b31bc3bda24a577807836f6aa76beeb',
  );
  const { controller, snaps, sayHi } = await withEthereumSnap({
    store: memoryStore(bytes.toString()),
  });
  const accounts = snaps.listAccounts();

  expect(controller.state.unavailableKeyrings).toEqual([]);
  expect(accounts).toMatchObject([
    {
      address: SOLANA_ADDRESS,
      name: 'Sol',
      type: 'solana:data-account',
      methods: expect.arrayContaining(['signMessage']),
      scopes: expect.arrayContaining([
        'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp',
      ]),
      snapId: SOLANA,
      keyring: keyring(SOLANA),
    },
    {
      address: ADDRESS,
      type: 'eip155:eoa',
      scopes: ['eip155:0'],
      snapId: ID,
      keyring: keyring(ID),
    },
  ]);
  const request = { method: 'signMessage', params: {} };
  const unanswered = controller.handleRequest({
    account: SOLANA_ADDRESS,
    request,
  });
  expect((await failure(unanswered)).code).toBe('device-unavailable');

  await snaps.createAccount(ID, { privateKey: KEY });
  expect(snaps.listAccounts()).toEqual(accounts);
  expect(await sayHi()).toBe(new Wallet(KEY).signMessageSync('hi'));
}, 30_000);

it('keeps MetaMask’s Snap Keyring record as it is', async () => {
  const theirs = {
    type: 'Snap Keyring',
    data: {
      accounts: {
        one: { snapId: ID, account: { id: 'one', address: ADDRESS } },
      },
    },
    metadata: { id: 'theirs', name: '' },
  };
  const store = memoryStore(
    extensionVault([hdRecord(1), theirs], PASSWORD, 10_000),
  );
  const { snaps, controller } = await withEthereumSnap({ store });
  await snaps.createAccount(ID, { privateKey: KEY });
  await snaps.remove(ID);

  expect(controller.state.unavailableKeyrings).toMatchObject([
    { type: 'Snap Keyring' },
  ]);
  expect(decryptVault(await store.read(), PASSWORD)[1]).toEqual(theirs);
}, 30_000);
