import { createPublicKey, verify } from 'node:crypto';

import { base58 } from '@scure/base';
import { BrowserProvider, Transaction, verifyMessage } from 'ethers';
import { hdKeyring, KeyringType, simpleKeyring } from 'keyward';
import { snapHost } from 'keyward/snaps';
import { workerRuntime } from 'keyward/snaps/node';
import { keyringContract } from 'keyward/testing';
import { passworderEncryptor } from 'keyward/vault';
import { createWallet } from 'keyward/wallet';

import {
  ADDRESS,
  KEY,
  SIGNER,
  withAccount,
  withEthereumSnap,
} from '../../test/accounts.js';
import {
  DAPP,
  destroyAll,
  failure,
  ID,
  PASSWORD,
  SECOND_PHRASE,
  setUp,
} from '../../test/harness.js';

const TRANSACTION = {
  type: 2,
  chainId: 1,
  nonce: 3,
  gasLimit: 21_000,
  to: `0x${'22'.repeat(20)}`,
  value: 5n,
  maxFeePerGas: 9,
  maxPriorityFeePerGas: 2,
};

afterAll(destroyAll);

describe('the keyring contract', () => {
  let setup;
  let wallet;

  beforeAll(async () => {
    const { controller, kept, storage } = await withAccount();
    const options = controller.getKeyring({ account: ADDRESS }).serialize();
    const snaps = snapHost({
      runtime: workerRuntime(),
      load: async () => ({}),
    });
    wallet = await createWallet({
      keyringBuilders: [hdKeyring()],
      store: kept.store,
      encryptor: passworderEncryptor({ iterations: 10 }),
      storage,
      chains: [{ chainId: 1, rpcUrl: 'http://127.0.0.1' }],
      fetch: async () => Response.error(),
      onConfirmation: ({ onCancel }) => onCancel(),
      snaps,
    });
    await wallet.keyringController.unlock({ password: PASSWORD });
    setup = { builder: snaps.keyringBuilders[0], options };
  });

  afterAll(() => wallet.destroy());

  for (const { name, run } of keyringContract(() => setup)) {
    it(name, run);
  }

  it.each([
    ['a field from a later version', (data) => ({ ...data, more: 1 })],
    [
      'an account twice',
      (data) => ({ ...data, accounts: [...data.accounts, ...data.accounts] }),
    ],
    ['no snap id', (data) => ({ ...data, snapId: DAPP })],
  ])('refuses a record with %s', async (_name, spoil) => {
    await expect(
      setup.builder().deserialize(spoil(setup.options)),
    ).rejects.toMatchObject({ code: 'vault-damaged' });
  });
});

describe('an Ethereum snap account', () => {
  let parts;
  const ask = (method, ...params) =>
    parts.controller.handleRequest({
      account: ADDRESS,
      request: { method, params },
    });

  beforeAll(async () => {
    parts = await withAccount({
      keyringBuilders: [hdKeyring(), simpleKeyring()],
    });
  });

  beforeEach(() => parts.set({ reply: null, tamper: null, seen: [] }));

  it('takes only r and s of a signed transaction', async () => {
    await parts.set({ tamper: { to: ADDRESS, value: '0xffff', v: '0x99' } });
    const raw = await ask('eth_signTransaction', TRANSACTION);

    expect(raw).toBe(await SIGNER.signTransaction(TRANSACTION));
    expect(Transaction.from(raw).from).toBe(SIGNER.address);
    expect(await parts.seen()).toMatchObject([
      {
        origin: 'metamask',
        params: {
          scope: 'eip155:1',
          account: parts.id,
          request: {
            params: [{ from: ADDRESS, type: '0x2', gasLimit: '0x5208' }],
          },
        },
      },
    ]);
  });

  it.each([
    ['wrong-device', { pending: false, result: SIGNER.signMessageSync('ho') }],
    ['device-failed', { pending: false, result: '0x1234' }],
    ['device-failed', { pending: false, result: null }],
    ['device-failed', 'yes'],
  ])('gives %s for the answer %j', async (code, reply) => {
    await parts.set({ reply });
    await expect(parts.sayHi()).rejects.toMatchObject({ code });
  });

  it('does not offer a method whose answer cannot be checked', async () => {
    await expect(
      ask('eth_getEncryptionPublicKey', ADDRESS),
    ).rejects.toMatchObject({ code: 'unsupported-method' });
  });

  it('signs for a dapp, after the usual confirmation', async () => {
    parts.user.answer = ({ onSubmit }) => onSubmit([ADDRESS]);
    const provider = new BrowserProvider(parts.wallet.providerFor(DAPP));
    const signer = await provider.getSigner();
    parts.shown.length = 0;
    const signature = await signer.signMessage('hello');
    provider.destroy();

    expect(verifyMessage('hello', signature)).toBe(SIGNER.address);
    expect(parts.shown).toMatchObject([{ origin: DAPP }]);
    expect(await parts.seen()).toMatchObject([{ params: { origin: DAPP } }]);
  });

  it('is listed after a restart, with no snap started until it signs', async () => {
    const real = workerRuntime();
    let starts = 0;
    const runtime = { start: (events) => ((starts += 1), real.start(events)) };
    const { controller } = await setUp({ ...parts.kept, runtime });

    expect(controller.listAccounts()).toEqual(parts.controller.listAccounts());
    expect(starts).toBe(0);
    const request = { method: 'personal_sign', params: ['hi', ADDRESS] };
    expect(await controller.handleRequest({ account: ADDRESS, request })).toBe(
      SIGNER.signMessageSync('hi'),
    );
  });

  it('stands back for a keyring that gets its address later', async () => {
    await parts.controller.addKeyring(KeyringType.Simple, { privateKey: KEY });

    expect(await parts.sayHi()).toBe(SIGNER.signMessageSync('hi'));
    expect(await parts.seen()).toEqual([]);
  });

  it('answers for its own id, even when another keyring has the address', async () => {
    const { controller, snaps, seen } = await withAccount({
      keyringBuilders: [hdKeyring(), simpleKeyring()],
    });
    await controller.addKeyring(KeyringType.Simple, { privateKey: KEY });
    const [{ id }] = snaps.listAccounts();
    const request = { method: 'personal_sign', params: ['hi', ADDRESS] };

    expect(await controller.handleRequest({ account: id, request })).toBe(
      SIGNER.signMessageSync('hi'),
    );
    expect((await seen()).at(-1)).toMatchObject({
      params: { request: { method: 'personal_sign' } },
    });
  });

  it('signs only for the chains in its scopes', async () => {
    const { snaps, controller } = await withEthereumSnap();
    await snaps.createAccount(ID, {
      privateKey: KEY,
      fields: { scopes: ['eip155:10'] },
    });
    const sign = (chainId) =>
      controller.handleRequest({
        account: ADDRESS,
        request: {
          method: 'eth_signTransaction',
          params: [{ ...TRANSACTION, chainId }],
        },
      });

    expect(Transaction.from(await sign(10)).from).toBe(SIGNER.address);
    for (const chainId of [1, 0]) {
      expect((await failure(sign(chainId))).code).toBe('invalid-input');
    }
    const signTyped = (chainId) =>
      controller.handleRequest({
        account: ADDRESS,
        request: {
          method: 'eth_signTypedData_v4',
          params: [
            ADDRESS,
            {
              types: {
                EIP712Domain: [{ name: 'chainId', type: 'uint256' }],
                Note: [{ name: 'text', type: 'string' }],
              },
              primaryType: 'Note',
              domain: { chainId },
              message: { text: 'hi' },
            },
          ],
        },
      });
    for (const chainId of [1, '1', '0x1', 1n]) {
      expect((await failure(signTyped(chainId))).message).toContain(
        "account's chains",
      );
    }
  });
});

describe('a snap with an account', () => {
  it('cannot spend the consent to a new account on changing an old one', async () => {
    const { snaps, install } = await setUp();
    await install({
      permissions: { 'endowment:keyring': {}, snap_manageAccounts: {} },
      bundle: `exports.onKeyringRequest = async ({ request }) => {
        const { scopes, fails } = request.params.options;
        const account = { id: 'a', address: '${ADDRESS}', type: 'eip155:eoa', methods: [], scopes };
        await snap.request({ method: 'snap_manageAccounts', params: { method: 'notify:accountCreated', params: { account } } });
        if (fails) throw new Error('No.');
        return account;
      };`,
    });
    await snaps.createAccount(ID, { scopes: ['eip155:10'] });
    await failure(
      snaps.createAccount(ID, { scopes: ['eip155:0'], fails: true }),
    );

    expect(snaps.listAccounts()).toMatchObject([{ scopes: ['eip155:10'] }]);
  });

  it("is out of reach of another snap's Ethereum provider", async () => {
    const { install, run } = await setUp();
    const caller = 'npm:caller';
    await install({
      permissions: {
        'endowment:keyring': { allowedOrigins: ['*'] },
        'endowment:rpc': { dapps: true, snaps: true },
      },
      initialConnections: { [caller]: {} },
      bundle: `exports.onKeyringRequest = exports.onRpcRequest = () => 'reached';`,
    });
    await install({
      id: caller,
      permissions: { 'endowment:ethereum-provider': {} },
    });
    const params = { snapId: ID, request: { method: 'keyring_exportAccount' } };
    const call = (method) =>
      run('(input) => ethereum.request(input)', { method, params }, caller);

    for (const method of [
      'wallet_invokeKeyring',
      'wallet_invokeSnap',
      'snap_dialog',
    ]) {
      expect((await failure(call(method))).code).toBe(-32601);
    }
    for (const method of [
      'wallet_getPlugins',
      'wallet_invokePlugin',
      'wallet_openPluginApi',
    ]) {
      expect((await failure(call(method))).code).toBe(4100);
    }
  });
});

describe('the published Solana snap', () => {
  const SOLANA = 'npm:@metamask/solana-wallet-snap';
  const DEVNET = 'solana:EtWTRABZaYq6iMfeYKouRu166VU2xqa1';

  it('makes an account from the chosen phrase, signs with it and deletes it', async () => {
    const { snaps, controller, connect } = await setUp();
    await connect(SOLANA);
    const { metadata } = await controller.addKeyring(KeyringType.Hd, {
      mnemonic: SECOND_PHRASE,
    });
    const options = { entropySource: metadata.id };
    const { id, address, scopes } = await snaps.createAccount(SOLANA, options);
    const sign = (account, scope) =>
      controller.handleRequest({
        account,
        request: {
          method: 'signMessage',
          params: { account: { address }, message: btoa('hello!') },
        },
        opts: { scope },
      });

    // What Solana wallets derive from this phrase at m/44'/501'/0'/0'.
    expect(address).toBe('HAgk14JpMQLgt6rVgv7cBQFJWFto5Dqxi472uT3DKpqk');
    expect(scopes).toContain(DEVNET);
    const x = Buffer.from(base58.decode(address)).toString('base64url');
    const key = createPublicKey({
      format: 'jwk',
      key: { kty: 'OKP', crv: 'Ed25519', x },
    });
    for (const { signature } of [await sign(address), await sign(id, DEVNET)]) {
      expect(
        verify(null, Buffer.from('hello!'), key, base58.decode(signature)),
      ).toBe(true);
    }
    expect((await failure(sign(address.toLowerCase()))).code).toBe(
      'unknown-account',
    );
    expect((await failure(sign(address, 'eip155:1'))).code).toBe(
      'invalid-input',
    );

    await controller.removeAccount(address);
    const derivationPath = "m/44'/501'/0'/0'";
    expect(
      await snaps.createAccount(SOLANA, { ...options, derivationPath }),
    ).toMatchObject({ id, address });

    await snaps.deleteAccount(address);
    expect(snaps.listAccounts()).toEqual([]);
  }, 30_000);
});
