import { inspect } from 'node:util';

import { LedgerKeyring } from '@metamask/eth-ledger-bridge-keyring';
import { encrypt } from '@metamask/eth-sig-util';
import { keccak256, Transaction } from 'ethers';
import { KeyringController, passworderEncryptor } from 'keyward';
import { adaptKeyring } from 'keyward/metamask-compat';
import { keyringContract } from 'keyward/testing';

import { fail, faultyStore, hang } from '../../../test/support/faulty-store.js';
import {
  A0,
  A1,
  A2,
  addresses,
  derived,
  failure,
  K,
  KEY,
  PASSWORD,
  PHRASE,
  reopened,
  setup,
  signHello,
} from '../../../test/support/wallets.js';
import {
  BareKeyring,
  HD,
  HdKeyring,
  numbered,
  SIMPLE,
  SimpleKeyring,
  SmartKeyring,
} from '../test/fixtures.js';

const [S1, S2] = [1, 2].map(numbered);
const hdData = (numberOfAccounts) => ({ mnemonic: PHRASE, numberOfAccounts });

async function running(source, options, adaptOptions) {
  const store = faultyStore();
  const keyringBuilders = [adaptKeyring(source, adaptOptions)];
  const controller = new KeyringController({
    keyringBuilders,
    store,
    encryptor: passworderEncryptor({ iterations: 10 }),
  });
  const { type } = source;
  await controller.createVault({
    password: PASSWORD,
    keyrings: [{ type, options }],
  });
  const reload = async () => reopened(store, PASSWORD, { keyringBuilders });
  return {
    controller,
    store,
    keyring: controller.getKeyring({ type }),
    reload,
    saved: async () => (await reload()).getKeyring({ type }).serialize(),
    request: (account, method, ...params) =>
      controller.handleRequest({ account, request: { method, params } }),
  };
}

describe.each([
  ["MetaMask's HD keyring", HdKeyring, hdData(1)],
  ["MetaMask's simple keyring", SimpleKeyring, [KEY, '47'.repeat(32)]],
  ['a keyring of contract accounts', SmartKeyring, { accounts: [S1, S2] }],
])('%s, adapted', (_name, source, options) => {
  const checks = keyringContract(() => ({
    builder: adaptKeyring(source),
    options,
  }));
  for (const { name, run } of checks) {
    it(name, run);
  }
});

describe("MetaMask's keyrings in our controller", () => {
  it('saves accounts that our own HD keyring then finds', async () => {
    const { controller, keyring, store } = await running(HdKeyring, hdData(1));
    expect(await keyring.addAccounts(2)).toEqual([A1, A2]);
    expect(await signHello(controller, A2)).toBe(
      derived(2).signMessageSync('hello'),
    );
    expect(addresses(await reopened(store))).toEqual([A0, A1, A2]);
  });

  it('makes a phrase for a new HD keyring, and keeps it', async () => {
    const { controller, reload } = await running(HdKeyring);
    expect(addresses(controller)).toHaveLength(1);
    expect(addresses(await reload())).toEqual(addresses(controller));
  });

  it('refuses a removal that the HD record cannot hold', async () => {
    const { controller, reload } = await running(HdKeyring, hdData(3));
    await expect(controller.removeAccount(A1)).rejects.toEqual(
      failure('unsupported-method', /from the last one back/u),
    );
    await signHello(controller, A1);
    await controller.removeAccount(A2);
    expect(addresses(await reload())).toEqual([A0, A1]);
  });

  it('refuses a key twice, and does not quote bad data', async () => {
    const { controller } = await running(SimpleKeyring, [KEY]);
    await expect(controller.addKeyring(SIMPLE, [KEY])).rejects.toEqual(
      failure('duplicate'),
    );
    const error = await controller.addKeyring(SIMPLE, KEY).catch((e) => e);
    expect(error).toEqual(failure('invalid-input'));
    expect(inspect(error)).not.toContain(KEY.slice(2));
    expect(addresses(controller)).toEqual([K]);
  });

  it('shows no secret when it is printed', async () => {
    const { keyring } = await running(HdKeyring, hdData(1));
    expect(JSON.parse(JSON.stringify(keyring))).toEqual({ type: HD });
    expect(inspect(keyring, { depth: 9 })).not.toMatch(/mnemonic|seed/u);
  });

  it('signs an EIP-7702 transaction and decrypts', async () => {
    const { request } = await running(HdKeyring, hdData(1));
    const grant = { chainId: 0, address: A1, nonce: 0 };
    const authorization = derived(1).authorizeSync(grant);
    const { r, s, yParity } = authorization.signature;
    const fields = { type: 4, chainId: 10, nonce: 0, gasLimit: 9e4, to: A1 };
    Object.assign(fields, { maxFeePerGas: 9, maxPriorityFeePerGas: 1 });
    const authorizationList = [{ ...grant, r, s, yParity }];
    expect(
      await request(A0, 'eth_signTransaction', {
        ...fields,
        authorizationList,
      }),
    ).toBe(
      await derived(0).signTransaction({
        ...fields,
        authorizationList: [authorization],
      }),
    );
    const data = await encrypt({
      publicKey: await request(A0, 'eth_getEncryptionPublicKey', A0),
      data: 'hello',
      version: 'x25519-xsalsa20-poly1305',
    });
    expect(await request(A0, 'eth_decrypt', data, A0)).toBe('hello');
  });

  it.each([
    { type: 0, gasPrice: 9, to: A1 },
    { type: 0, gasPrice: 9, data: '0x6001' },
    { type: 2, maxFeePerGas: 9, maxPriorityFeePerGas: 1, data: '0x6001' },
  ])("signs %j through MetaMask's Ledger keyring", async (fields) => {
    const bridge = {
      init: async () => undefined,
      destroy: async () => undefined,
      getPublicKey: async () => ({ address: derived(0).address }),
      async deviceSignTransaction({ tx }) {
        const { r, s, yParity } = derived(0).signingKey.sign(
          keccak256(`0x${tx}`),
        );
        const v = yParity + (Transaction.from(`0x${tx}`).type ? 0 : 309);
        return { r: r.slice(2), s: s.slice(2), v: v.toString(16) };
      },
    };
    const { keyring, request } = await running(
      Object.assign(() => new LedgerKeyring({ bridge }), {
        type: LedgerKeyring.type,
      }),
    );
    await keyring.setHdPath("m/44'/60'/0'/0/0");
    await keyring.addAccounts(1);
    const whole = { chainId: 137, nonce: 0, gasLimit: 9e4, ...fields };
    expect(await request(A0, 'eth_signTransaction', whole)).toBe(
      await derived(0).signTransaction(whole),
    );
  });

  it("refuses a signature that is not the account's", async () => {
    class Swapped extends SimpleKeyring {
      signPersonalMessage = async () => derived(1).signMessage('hello');
    }
    const { controller } = await running(Swapped, [KEY]);
    await expect(signHello(controller, K)).rejects.toEqual(
      failure('wrong-device'),
    );
  });
});

describe("an adapted keyring's own methods", () => {
  it('save their changes before they resolve', async () => {
    const { controller, keyring, saved } = await running(SmartKeyring);
    expect(keyring.getLabel()).toBeUndefined();
    await keyring.setLabel('mine');
    expect((await saved()).label).toBe('mine');
    expect(keyring.getLabel()).toBe('mine');
    await keyring.pair();
    expect((await saved()).accounts).toEqual([S1]);
    expect(addresses(controller)).toEqual([S1]);
    keyring.accounts.push(S2);
    keyring.nonce = 4;
    await keyring.saveChanges();
    expect(await saved()).toMatchObject({ accounts: [S1, S2], nonce: 4 });
  });

  it('are taken back when the save fails, overlapping ones too', async () => {
    const { keyring, store, saved } = await running(SmartKeyring);
    store.onWrite(fail);
    const results = await Promise.allSettled([
      keyring.addAccounts(1),
      keyring.setLabel('lost'),
    ]);
    expect(results.map(({ reason }) => reason?.code).sort()).toEqual([
      'aborted',
      'store-failed',
    ]);
    expect([keyring.accounts, keyring.getLabel()]).toEqual([[], undefined]);
    expect(await keyring.addAccounts(1)).toEqual([S1]);
    expect(await saved()).toMatchObject({ accounts: [S1], label: null });
  });

  it('are taken back when they throw', async () => {
    const { keyring } = await running(SmartKeyring);
    await expect(keyring.addAndFail()).rejects.toEqual(
      failure('user-rejected'),
    );
    expect(await keyring.addAccounts(1)).toEqual([S1]);
  });

  it('are taken back when they throw at once', async () => {
    class Hasty extends SmartKeyring {
      rename(label) {
        this.label = label;
        throw new Error('Too long');
      }
    }
    const { keyring, saved } = await running(Hasty);
    expect(() => keyring.rename('lost')).toThrow(failure('device-failed'));
    await keyring.saveChanges();
    expect([keyring.getLabel(), (await saved()).label]).toEqual([
      undefined,
      null,
    ]);
  });

  it('hold up nothing while a device thinks, and end at a lock', async () => {
    const { controller, keyring } = await running(SmartKeyring);
    const waiting = keyring.pair(hang());
    expect(await keyring.addAccounts(1)).toEqual([S1]);
    await controller.changePassword('other');
    controller.lock();
    await expect(waiting).rejects.toEqual(failure('locked'));
    await expect(keyring.addAccounts(1)).rejects.toEqual(failure('locked'));
    expect(() => keyring.accounts).toThrow(failure('locked'));
  });

  it('keep the record when the keyring will not reload', async () => {
    let starts = 0;
    class Fragile extends SmartKeyring {
      async init() {
        starts += 1;
        return starts === 2 && fail();
      }
    }
    const { keyring, saved } = await running(Fragile, { accounts: [S1] });
    await expect(keyring.addAndFail()).rejects.toThrow();
    await expect(keyring.addAccounts(1)).rejects.toEqual(
      failure('device-failed', /unlock it again/u),
    );
    expect((await saved()).accounts).toEqual([S1]);
  });

  it('include saveChanges, which saves what loading rewrote', async () => {
    const { store } = await running(SmartKeyring);
    class Migrating extends SmartKeyring {
      async init() {
        this.label ??= 'migrated';
      }
    }
    const copy = faultyStore(await store.read());
    const { controller } = setup({
      builders: [adaptKeyring(Migrating)],
      store: copy,
    });
    await controller.unlock({ password: PASSWORD });
    await controller.getKeyring({ type: 'Smart' }).saveChanges();
    const builders = [adaptKeyring(SmartKeyring)];
    const after = await reopened(copy, PASSWORD, { builders });
    expect(after.getKeyring({ type: 'Smart' }).getLabel()).toBe('migrated');
  });

  it('are routed as requests', async () => {
    class Counting extends SmartKeyring {
      async bump(address, step) {
        this.nonce += step;
        return [address, this.nonce];
      }
    }
    const { controller, request, saved } = await running(
      Counting,
      { accounts: [S1] },
      { methods: { smart_bump: 'bump' } },
    );
    expect(controller.listAccounts()[0].type).toBe('eip155:erc4337');
    const context = { chainId: '0x1' };
    expect(
      await request(S1, 'eth_prepareUserOperation', [{ data: '0x' }], context),
    ).toEqual({ callData: '0x', sender: S1, ...context });
    expect(
      await request(S1, 'eth_signUserOperation', { nonce: 7 }, context),
    ).toBe(`${S1}:7:0x1`);
    expect(await request(S1, 'smart_bump', 5)).toEqual([S1, 5]);
    expect((await saved()).nonce).toBe(5);
    for (const method of ['setLabel', 'personal_sign', 'constructor']) {
      await expect(request(S1, method)).rejects.toEqual(
        failure('unsupported-method'),
      );
    }
  });

  it('need not include removeAccount', async () => {
    const { controller } = await running(BareKeyring, [S1]);
    await expect(controller.removeAccount(S1)).rejects.toEqual(
      failure('unsupported-method'),
    );
  });
});

it.each([
  [undefined],
  [new SmartKeyring()],
  [() => new SmartKeyring()],
  [SmartKeyring, { methods: ['pair'] }],
  [SmartKeyring, { method: {} }],
])('refuses to adapt %p', (source, options = undefined) => {
  expect(() => adaptKeyring(source, options)).toThrow(failure('invalid-input'));
});
