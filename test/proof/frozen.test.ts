import { readFileSync } from 'node:fs';

import { HDNodeWallet, id, Mnemonic, sha256, Wallet, wordlists } from 'ethers';
import { KeyringController, KeyringType, memoryStore } from 'keyward';

import { decryptVault } from '../support/foreign-vaults.js';
import {
  addressOf,
  failure,
  KEY,
  OTHER_PHRASE,
  PHRASE,
  signHello,
} from '../support/wallets.js';
import { DEVICE_TYPES, everyBuilder, ONE_KEY } from './builders.js';

const { Hd, Simple, Watch, Qr, Ledger, Trezor } = KeyringType;
const STANDARD = "m/44'/60'/0'/0/*";
const LIVE = "m/44'/60'/*'/0/0";
const LEGACY = "m/44'/60'/0'/*";

const TEST = Mnemonic.fromPhrase(PHRASE);
const ABANDON = Mnemonic.fromPhrase(OTHER_PHRASE);
const SPANISH = Mnemonic.fromEntropy(`0x${'7f'.repeat(32)}`, '', wordlists.es);
const hidden = ({ phrase }, passphrase) =>
  Mnemonic.fromPhrase(phrase, passphrase);

/** A keyring of derived accounts, and the one that it adds next. */
function derived(type, name, mnemonic, layout, indexes) {
  const root = HDNodeWallet.fromMnemonic(mnemonic, 'm');
  const at = (index) => root.derivePath(layout.replace('*', index));
  const next = at((indexes.at(-1) ?? -1) + 1);
  return { type, name, mnemonic, wallets: indexes.map(at), next };
}

const imported = (type, name, ...keys) => ({
  type,
  name,
  wallets: keys.map((key) => new Wallet(key)),
});

const UNKNOWN = {
  type: 'Future Keyring',
  data: { version: 7, shares: ['one', { two: null }] },
};

const VAULTS = [
  {
    file: 'every-keyring.vault',
    digest:
      '0x3ab9e8dfdcb7c153aa26e24f7f4a7e1b6d1049fcc0fb4bfaef8fb2c97a61178f',
    password: 'correct horse',
    keyrings: [
      derived(Hd, 'Plain', TEST, STANDARD, [0, 1]),
      derived(Hd, 'Passphrase', hidden(TEST, 'Caf\u00e9 ①'), STANDARD, [0]),
      derived(Hd, 'Espa\u00f1ol', SPANISH, STANDARD, [0]),
      derived(Hd, 'Ledger Live layout', TEST, LIVE, [0, 1]),
      derived(Hd, 'Gaps', ABANDON, STANDARD, [0, 2, 7]),
      derived(Hd, 'Far apart', TEST, LEGACY, [0, 2 ** 31 - 2]),
      derived(Hd, 'No accounts', hidden(ABANDON, 'TREZOR'), STANDARD, []),
      imported(Simple, 'Key', KEY),
      imported(Simple, 'Keystore', id('keystore')),
      { ...derived(Watch, 'Watched', TEST, STANDARD, [9]), next: undefined },
      derived(Qr, 'QR', ABANDON, STANDARD, [0, 3]),
      derived(Qr, 'QR list', ABANDON, LIVE, [1, 4]),
      derived(Ledger, 'Ledger', ABANDON, LIVE, [0, 2]),
      derived(Ledger, 'Ledger legacy', ABANDON, LEGACY, [1]),
      derived(Trezor, 'Trezor', ABANDON, STANDARD, [0, 1500]),
      derived(ONE_KEY, 'OneKey', ABANDON, STANDARD, [5]),
      derived(Trezor, 'Unpaired', ABANDON, STANDARD, []),
    ],
    // Each is its keyring's first account.
    accountNames: { Plain: 'Savings 🔑', Key: 'Imported', Ledger: 'Cold' },
    unknownName: 'From a later version',
    isPaired: true,
  },
  {
    // Records in MetaMask's old shapes, saved here before any device was used.
    file: 'from-metamask.vault',
    digest:
      '0x52205a19e4e87ac5ba8505346b750e987b5b92ef306b90830c32132d0c919194',
    password: 'contrase\u00f1a 🔑',
    keyrings: [
      derived(Hd, '', TEST, STANDARD, [0, 1]),
      imported(Simple, '', KEY, `0x${'01'.repeat(32)}`),
      derived(Ledger, '', ABANDON, LEGACY, [3]),
      derived(Trezor, '', ABANDON, STANDARD, [2]),
    ],
    accountNames: {},
    unknownName: '',
  },
];

describe.each(VAULTS)('$file', (frozen) => {
  const { file, password, keyrings, accountNames } = frozen;
  const bytes = readFileSync(new URL(`../fixtures/${file}`, import.meta.url));
  const vault = String(bytes);
  const records = decryptVault(vault, password);
  let encryptionKey;
  let wallet;

  async function open(text, credentials) {
    const { keyringBuilders, devices } = everyBuilder(OTHER_PHRASE);
    const store = memoryStore(text);
    const controller = new KeyringController({ keyringBuilders, store });
    await controller.unlock(credentials);
    return { controller, store, devices };
  }

  /** Each expected keyring, with the one that `controller` holds in its place. */
  const paired = (controller) =>
    keyrings.map((expected, at) => ({
      ...expected,
      keyring: controller.getKeyring({
        id: controller.state.keyrings[at].metadata.id,
      }),
    }));

  beforeAll(async () => {
    wallet = await open(vault, { password });
    encryptionKey = await wallet.controller.exportEncryptionKey();
  });

  it('is the file that was frozen', () => {
    expect(sha256(bytes)).toBe(frozen.digest);
    expect(JSON.parse(vault)).toMatchObject({
      keyward: { version: 1 },
      keyMetadata: { params: { iterations: 900_000 } },
    });
  });

  it('opens whole, with its ids and names, and asks no device', () => {
    const { controller, devices } = wallet;
    const known = records.filter(({ type }) => type !== UNKNOWN.type);
    expect(controller.state.keyrings).toEqual(
      keyrings.map(({ type, name, wallets }, at) => ({
        type,
        accounts: wallets.map(addressOf),
        metadata: { id: known[at].metadata.id, name },
      })),
    );
    expect(controller.listAccounts().map(({ name }) => name)).toEqual(
      keyrings.flatMap(({ name, wallets }) =>
        wallets.map((_, at) => (at === 0 && accountNames[name]) || ''),
      ),
    );
    expect(controller.state.unavailableKeyrings).toMatchObject([
      { type: UNKNOWN.type, metadata: { name: frozen.unknownName } },
    ]);
    expect(Object.values(devices).flatMap(({ requests }) => requests)).toEqual(
      [],
    );
  });

  it('signs with every account as ethers does', async () => {
    const { controller } = await open(vault, { encryptionKey });
    const signers = keyrings.flatMap(({ wallets }) => wallets);
    for (const [at, account] of controller.listAccounts().entries()) {
      const signing = expect(
        signHello(controller, account.id, account.address),
      );
      await (account.keyring.type === Watch
        ? signing.rejects.toEqual(failure('unsupported-method'))
        : signing.resolves.toBe(signers[at].signMessageSync('hello')));
    }
  });

  it('gives back every phrase and key', async () => {
    for (const { type, keyring, mnemonic, wallets } of paired(
      wallet.controller,
    )) {
      if (type === Hd) {
        expect(await keyring.exportMnemonic()).toBe(
          mnemonic.phrase.normalize('NFKD'),
        );
      }
      for (const { address, privateKey } of [Hd, Simple].includes(type)
        ? wallets
        : []) {
        expect(`0x${await keyring.exportAccount(address)}`).toBe(privateKey);
      }
    }
  });

  // Without a pairing, another wallet is searched at length before it is refused.
  if (frozen.isPaired) {
    it('knows its devices from those with another wallet', async () => {
      const { controller, devices } = await open(vault, { encryptionKey });
      for (const device of Object.values(devices)) {
        device.swapWallet({ mnemonic: PHRASE });
      }
      const pairings = paired(controller).filter(
        ({ type, wallets }) =>
          DEVICE_TYPES.includes(type) && wallets.length > 0,
      );
      for (const { keyring, wallets } of pairings) {
        await expect(
          keyring.signPersonalMessage(wallets[0].address, 'hello'),
        ).rejects.toEqual(failure('wrong-device'));
      }
    });
  }

  it('goes on from where it was, and saves the unknown record as it is', async () => {
    const { controller, store } = await open(vault, { encryptionKey });
    for (const { keyring, next } of paired(controller)) {
      if (next) {
        expect(await keyring.addAccounts(1)).toEqual([addressOf(next)]);
      }
    }
    const saved = await store.read();
    const at = records.findIndex(({ type }) => type === UNKNOWN.type);
    expect(records[at]).toMatchObject(UNKNOWN);
    expect(decryptVault(saved, password)[at]).toEqual(records[at]);
    const again = await open(saved, { encryptionKey });
    expect(again.controller.listAccounts()).toEqual(controller.listAccounts());
  });
});
