import { wordlist } from '@scure/bip39/wordlists/english.js';
import { KeyringType, memoryStore, passworderEncryptor } from 'keyward';

import { fail } from './support/faulty-store.js';
import {
  decryptVault,
  extensionVault,
  firstPassworderVault,
  hdRecord,
  mobileVault,
} from './support/foreign-vaults.js';
import {
  A0,
  A1,
  A2,
  addresses,
  derived,
  failure,
  K,
  KEY,
  PHRASE,
  reopened,
  setup,
  signHello,
} from './support/wallets.js';
import { decryptMobileVault } from '../packages/vault/src/legacy/mobile.js';

const PASSWORD = 'pässword';
const encryptor = passworderEncryptor({ iterations: 20_000 });
const records = (mnemonic) => [
  hdRecord(2, mnemonic),
  { type: 'Simple Key Pair', data: [KEY.slice(2)] },
];
const open = (vault, password = PASSWORD) =>
  reopened(memoryStore(vault), password);

const FORMATS = {
  'extension, 2016': (held) => extensionVault(held, PASSWORD),
  'extension, 2023': (held) => extensionVault(held, PASSWORD, 12_000),
  'iOS, before 2020': (held) => mobileVault(held, PASSWORD),
  'Android, before 2020': (held) =>
    mobileVault(held, PASSWORD, { android: true }),
  'mobile, 2020': (held) => mobileVault(held, PASSWORD, { lib: 'original' }),
  'mobile, 2024': (held) =>
    mobileVault(held, PASSWORD, { lib: 'quick-crypto', iterations: 6_000 }),
};

const indexes = Uint16Array.from(PHRASE.split(' '), (word) =>
  wordlist.indexOf(word),
);
const ENCODINGS = {
  text: PHRASE,
  bytes: [...Buffer.from(PHRASE)],
  Buffer: Buffer.from(PHRASE).toJSON(),
  'word indexes': { ...new Uint8Array(indexes.buffer) },
};

describe.each(Object.entries(FORMATS))('a vault from %s', (_format, write) => {
  it.each(Object.entries(ENCODINGS))(
    'opens with its phrase as %s, and is upgraded',
    async (_name, mnemonic) => {
      const { controller, store } = setup({
        store: memoryStore(write(records(mnemonic))),
        encryptor,
      });
      await controller.unlock({ password: PASSWORD });
      expect(addresses(controller)).toEqual([A0, A1, K]);
      expect(await signHello(controller, A1)).toBe(
        await derived(1).signMessage('hello'),
      );
      const vault = await store.read();
      expect(JSON.parse(vault)).toMatchObject({
        keyward: { version: 1 },
        keyMetadata: { params: { iterations: 20_000 } },
      });
      expect(decryptVault(vault, PASSWORD)).toMatchObject(records());
    },
  );

  it('opens when the upgrade fails, and saves once the store works', async () => {
    const real = memoryStore(write(records()));
    const store = { ...real, write: fail };
    const { controller } = setup({ store, encryptor });
    await controller.unlock({ password: PASSWORD.normalize('NFD') });
    store.write = real.write;
    await controller.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    expect(addresses(await reopened(store, PASSWORD))).toEqual([A0, A1, A2, K]);
  });

  it('names both causes when it does not open', async () => {
    await expect(open(write(records()), 'wrong')).rejects.toEqual(
      failure('wrong-password', /wrong, or the vault is damaged/u),
    );
  });
});

describe('a mobile vault', () => {
  it('keeps a higher iteration count', async () => {
    const { state } = await open(FORMATS['mobile, 2024'](records()));
    expect(JSON.parse(state.vault).keyMetadata.params.iterations).toBe(6_000);
  });

  it('is not opened by a wrong password that happens to pass the padding', async () => {
    const fields = JSON.parse(
      mobileVault(records(), PASSWORD, { lib: 'original', iterations: 1 }),
    );
    const attempts = Array.from({ length: 1_500 }, (_, i) =>
      decryptMobileVault(fields, `wrong ${i}`),
    );
    expect(new Set(await Promise.all(attempts))).toEqual(new Set([undefined]));
  });

  it.each([
    [{ cipher: 'AAAA' }, /`cipher`/u],
    [{ cipher: '!' }, /`cipher`/u],
    [{ iv: 'AAAA' }, /`iv`/u],
    [{ salt: null }, /`salt`/u],
    [{ keyMetadata: { params: { iterations: 0 } } }, /`keyMetadata`/u],
  ])('with %j is damaged', async (change, message) => {
    const fields = JSON.parse(FORMATS['mobile, 2020'](records()));
    await expect(
      open(JSON.stringify({ ...fields, ...change })),
    ).rejects.toEqual(failure('vault-damaged', message));
  });
});

const quote = JSON.stringify;
const COPIES = {
  'with a byte-order mark and blank lines': (vault) =>
    `\ufeff\r\n ${vault}\r\n`,
  quoted: quote,
  'quoted twice': (vault) => quote(quote(vault)),
  'escaped without its quotes': (vault) => quote(vault).slice(1, -1),
  'in quotes without escaping': (vault) => `"${vault}"`,
  "in a console's single quotes": (vault) => `'${vault}'`,
  'in a Markdown fence': (vault) => `\`\`\`json\n${vault}\n\`\`\`\n`,
  'with curly quotes': (vault) => vault.replace(/"(.*?)"/gu, '\u201c$1\u201d'),
  'wrapped by a mail program': (vault) => vault.replace(/.{72}/gu, '$&\r\n'),
  'as a line of a state file': (vault) => `"vault": ${quote(vault)},`,
  "as the controller's state": (vault) => quote({ vault }),
};
const STATES = {
  "the extension's storage": (vault) =>
    quote({ data: { KeyringController: { vault } }, meta: { version: 120 } }),
  "the extension's UI state": (vault) =>
    quote({ metamask: { vault, isUnlocked: false } }),
  "the mobile app's storage": (vault) =>
    quote({
      engine: quote({ backgroundState: { KeyringController: { vault } } }),
    }),
  "state with another controller's vault": (vault) =>
    quote({
      SeedlessOnboardingController: { vault: extensionVault({}, 'x', 1) },
      KeyringController: { vault },
    }),
};

describe('a vault as people copy it', () => {
  const vaults = [
    extensionVault(records(), PASSWORD, 1),
    FORMATS['Android, before 2020'](records()),
  ];

  it.each(Object.entries(COPIES))('opens %s', async (_name, copy) => {
    const ours = (await open(vaults[0])).state.vault;
    for (const vault of [...vaults, ours]) {
      expect(addresses(await open(copy(vault)))).toEqual([A0, A1, K]);
    }
  });

  it.each(Object.entries(STATES))(
    'opens inside %s, and leaves the rest of it alone',
    async (_name, wrap) => {
      const text = wrap(vaults[0]);
      const { controller, store } = setup({ store: memoryStore(text) });
      await controller.unlock({ password: PASSWORD });
      expect(addresses(controller)).toEqual([A0, A1, K]);
      expect(await store.read()).toBe(text);
    },
  );

  it('takes the ids and names that were kept beside it', async () => {
    const keyringsMetadata = [
      { id: 'a', name: 'Main' },
      { id: 'b', name: '' },
    ];
    const { state } = await open(
      quote({ KeyringController: { vault: vaults[0], keyringsMetadata } }),
    );
    expect(state.keyrings.map(({ metadata }) => metadata)).toEqual(
      keyringsMetadata,
    );
  });

  it.each([
    [
      /several different vaults/u,
      quote({ a: { vault: vaults[0] }, b: { vault: vaults[1] } }),
    ],
    [/no encrypted vault/u, quote({ metamask: { isUnlocked: true } })],
    [/keystore file/u, quote({ version: 3, crypto: { ciphertext: '00' } })],
    [/not a whole JSON object/u, vaults[0].slice(0, -20)],
    [/not a whole JSON object/u, PHRASE],
    [/empty/u, ' \n'],
    [/not to a list/u, extensionVault({}, PASSWORD, 1)],
    [/browser-passworder 1\.0\.0/u, firstPassworderVault(records(), PASSWORD)],
    [/lightwallet/u, quote({ encSeed: {}, ksData: {}, salt: 'x', version: 2 })],
    [
      /lightwallet/u,
      quote({
        data: { wallet: quote({ encSeed: {}, salt: 'x' }) },
        'wallet-seed': PHRASE,
      }),
    ],
  ])('is refused as %s', async (message, text) => {
    const error = await open(text).catch((caught) => caught);
    expect(error).toEqual(failure('vault-damaged', message));
    expect(error.message).not.toContain('junk');
  });
});
