import { afterEach, describe, expect, it } from '@jest/globals';
import { BIP44CoinTypeNode, SLIP10Node } from '@metamask/key-tree';
import { entropyToMnemonic } from '@scure/bip39';
import { wordlist as spanish } from '@scure/bip39/wordlists/spanish.js';
import { HDNodeWallet } from 'ethers';
import { hdKeyring, KeyringType } from 'keyward';
import { trezorKeyring } from 'keyward/keyring-trezor';
import { simulatedTrezor } from 'keyward/testing';

import {
  destroyAll,
  failure,
  ID,
  PASSWORD,
  PHRASE,
  SECOND_PHRASE,
  setUp,
  withSnap,
} from '../../test/harness.js';
import { sip6 } from '../../test/sip6.js';
import { deriveNode } from './derive.js';
import { ENTROPY_ROOT, readPath, snapPath } from './path.js';

afterEach(destroyAll);

const at = (path, curve = 'secp256k1', more = {}) => ({
  path: path.split('/'),
  curve,
  ...more,
});

const hd = (options) => ({
  type: KeyringType.Hd,
  options: { mnemonic: PHRASE, ...options },
});

async function isAllowed(controller, path, source) {
  try {
    await deriveNode(controller, readPath(at(path)), source);
    return true;
  } catch (error) {
    expect(error.message).toContain('not allowed');
    return false;
  }
}

describe('entropy', () => {
  it("gives SIP-6's vectors", async () => {
    const { controller } = await setUp();
    for (const [id, salt, key] of [
      [
        'foo',
        '',
        '0x8bbb59ec55a4a8dd5429268e367ebbbe54eee7467c0090ca835c64d45c33a155',
      ],
      [
        'bar',
        '',
        '0xbdae5c0790d9189d8ae27fd4860b3b57bab420b6594c420ae9ae3a9f87c1ea14',
      ],
      [
        'foo',
        'bar',
        '0x59cbec1fa877ecb38d88c3a2326b23bff374954b39ad9482c9b082306ac4b3ad',
      ],
      [
        'bar',
        'baz',
        '0x814c1f121eb4067d1e1d177246461e8a1cc6a1b1152756737aba7fa9c2161ba2',
      ],
    ]) {
      const node = await deriveNode(
        controller,
        snapPath(ENTROPY_ROOT, id, salt),
      );
      expect(node.privateKey).toBe(key);
    }
  });

  it("gives key-tree's nodes from each source, within the caveats", async () => {
    const curves = {
      secp256k1: 'bip32',
      ed25519: 'slip10',
      ed25519Bip32: 'cip3',
    };
    const { ask, controller } = await withSnap({
      snap_getEntropy: {},
      snap_getBip32Entropy: Object.keys(curves).map((curve) =>
        at("m/44'/0'", curve),
      ),
      snap_getBip32PublicKey: [at("m/44'/2'")],
      snap_getBip44Entropy: [{ coinType: 1 }],
    });
    const { metadata } = await controller.addKeyring(
      KeyringType.Hd,
      { mnemonic: SECOND_PHRASE },
      { name: 'Two' },
    );
    const source = metadata.id;
    const root = `bip39:${SECOND_PHRASE}`;

    expect(await ask('snap_listEntropySources')).toEqual([
      {
        ...controller.state.keyrings[0].metadata,
        type: 'mnemonic',
        primary: true,
      },
      { id: source, name: 'Two', type: 'mnemonic', primary: false },
    ]);
    for (const [curve, kind] of Object.entries(curves)) {
      const derivationPath = [root, `${kind}:44'`, `${kind}:0'`, `${kind}:5'`];
      const node = await SLIP10Node.fromDerivationPath({
        curve,
        derivationPath,
      });
      expect(
        await ask('snap_getBip32Entropy', at("m/44'/0'/5'", curve, { source })),
      ).toEqual(node.toJSON());
    }
    const coin = await BIP44CoinTypeNode.fromDerivationPath([
      root,
      "bip32:44'",
      "bip32:1'",
    ]);
    expect(await ask('snap_getBip44Entropy', { coinType: 1, source })).toEqual(
      coin.toJSON(),
    );
    expect(await ask('snap_getBip44Entropy', { coin_type: 1, source })).toEqual(
      coin.toJSON(),
    );
    expect(await ask('snap_getBip32PublicKey', at("m/44'/2'/0"))).toBe(
      HDNodeWallet.fromPhrase(PHRASE, '', "m/44'/2'/0").signingKey.publicKey,
    );

    for (const [method, params, code] of [
      ['snap_getEntropy', { version: 1, source: 'none' }, -32602],
      ['snap_getEntropy', { version: 1, source: '' }, -32602],
      ['snap_getEntropy', { version: 1, sorce: source }, -32602],
      ['snap_getBip32Entropy', at("m/44'/2'"), 4100],
      ['snap_getBip32Entropy', at("m/44'/0'/0", 'ed25519'), -32602],
      ['snap_getBip32PublicKey', at("m/44'/0'"), 4100],
      ['snap_getBip32PublicKey', at("m/44'/2'", 'ed25519'), 4100],
      ['snap_getBip44Entropy', { coinType: 0 }, 4100],
      ['snap_getBip44Entropy', { coinType: 2 ** 31 + 60 }, -32602],
      ['snap_getBip44Entropy', { coinType: 1, coin_type: 60 }, -32602],
    ]) {
      expect((await failure(ask(method, params))).code).toBe(code);
    }
  });

  it.each([
    "m/44'/60'",
    "m/44'/60'/7'/0/0",
    "m/044'/0060'",
    "m/44'/60h",
    "m/44'/ 60'",
    "m/44'/0x3c'",
    "m/44'/6e1'",
    "m/44'/60.0'",
    "m/44'/60'\n",
    'm/2147483692/2147483708',
    "m/44'/4294967356'",
    "M/44'/60'",
    "m/44'/60",
    "m/1399742832'/0'",
    "m/572232532'/0'",
  ])('refuses %j in every wallet', (path) => {
    expect(() => readPath(at(path))).toThrow(
      expect.objectContaining({ rpcCode: -32602 }),
    );
  });

  it('keeps snaps from the accounts of any keyring on the same phrase', async () => {
    const { controller } = await setUp({
      keyrings: [
        hd(),
        hd({ hdPath: "m/44'/1'/0'/0" }),
        hd({ hdPath: "m/44'/61'/*'/0/0" }),
        hd({ mnemonic: SECOND_PHRASE }),
      ],
    });
    const expected = {
      "m/44'/1'": false,
      "m/44'/01'/0'/0/9": false,
      "m/44'/1'/0'/1": false,
      "m/44'/1'/5": false,
      "m/44'/61'/900'": false,
      "m/44'/1'/1'": true,
      "m/44'/1'/0'/1'": true,
      "m/44'/3'": true,
      'm/44/0/0/0': true,
    };
    for (const [path, allowed] of Object.entries(expected)) {
      expect([path, await isAllowed(controller, path)]).toEqual([
        path,
        allowed,
      ]);
    }
    const other = controller.state.keyrings[3].metadata.id;
    expect(await isAllowed(controller, "m/44'/1'", other)).toBe(true);

    await controller.addKeyring(KeyringType.Hd, {
      mnemonic: PHRASE,
      hdPath: 'm/0',
    });
    expect(await isAllowed(controller, 'm/44/0/0/0')).toBe(false);
  });

  it("takes back a granted path once a device's accounts are on it", async () => {
    const { bridge } = simulatedTrezor({ mnemonic: PHRASE });
    const { ask, controller } = await withSnap(
      {
        snap_getBip44Entropy: [{ coinType: 1 }],
        snap_getBip32PublicKey: [at("m/44'/1'")],
      },
      { keyringBuilders: [hdKeyring(), trezorKeyring({ bridge })] },
    );
    expect(await ask('snap_getBip44Entropy', { coinType: 1 })).toMatchObject({
      depth: 2,
    });
    await controller.addKeyring(KeyringType.Trezor, {
      hdPath: "m/44'/1'/0'/0",
    });

    expect(
      (await failure(ask('snap_getBip44Entropy', { coinType: 1 }))).message,
    ).toContain('not allowed');
    expect(
      (await failure(ask('snap_getBip32PublicKey', at("m/44'/1'/0'/0/0"))))
        .message,
    ).toContain('not allowed');
  });

  it('honours a passphrase and a language, or refuses the curve that cannot', async () => {
    const words = entropyToMnemonic(new Uint8Array(16).fill(7), spanish);
    const { controller } = await setUp({
      keyringBuilders: [hdKeyring({ wordlists: [spanish] })],
      keyrings: [hd({ passphrase: 'hidden' }), hd({ mnemonic: words })],
    });
    const node = await deriveNode(controller, readPath(at("m/44'/0'")));
    expect(node.privateKey).toBe(
      HDNodeWallet.fromPhrase(PHRASE, 'hidden', "m/44'/0'").privateKey,
    );

    for (const { metadata } of controller.state.keyrings) {
      const on = (curve) =>
        deriveNode(controller, readPath(at("m/44'/0'", curve)), metadata.id);
      expect((await on('ed25519')).depth).toBe(2);
      expect((await failure(on('ed25519Bip32'))).message).toContain(
        'English recovery phrase with no passphrase',
      );
    }
  });

  it('gives no keys without a phrase, or while one has not loaded', async () => {
    const path = readPath(at("m/44'/0'"));
    const empty = await setUp({ keyrings: [] });
    expect(
      (await failure(deriveNode(empty.controller, path))).message,
    ).toContain('no recovery phrase');

    const { kept } = await setUp();
    const { controller } = await setUp({ ...kept, keyringBuilders: [] });
    expect((await failure(deriveNode(controller, path))).message).toContain(
      'did not load',
    );
  });

  it('ends a snap that holds a key when a phrase leaves the wallet', async () => {
    const { run, controller } = await withSnap({ snap_getEntropy: {} });
    const cached = () =>
      run(
        `async () => (globalThis.key ??= await snap.request({ method: 'snap_getEntropy', params: { version: 1 } }))`,
      );
    expect(await cached()).toBe(sip6(PHRASE, ID, ''));

    await run('() => (globalThis.mark = 1)');
    await controller.addKeyring(KeyringType.Hd, { mnemonic: SECOND_PHRASE });
    expect(await run('() => globalThis.mark')).toBe(1);
    await controller.removeKeyring(controller.state.keyrings[0].metadata.id);
    expect(await cached()).toBe(sip6(SECOND_PHRASE, ID, ''));

    await controller.createVault({
      password: PASSWORD,
      keyrings: [{ type: KeyringType.Hd, options: { mnemonic: PHRASE } }],
      overwrite: true,
    });
    expect(await cached()).toBe(sip6(PHRASE, ID, ''));
  });

  it('ends a snap that holds a key on lock, and waits for the next unlock', async () => {
    const { ask, run, controller, user } = await withSnap({
      snap_getEntropy: {},
    });
    const key = await ask('snap_getEntropy', { version: 1 });
    await run('(key) => { globalThis.kept = key; }', key);
    await controller.lock();
    expect(await run('() => typeof kept')).toBe('undefined');

    user.answer = ({ type, onSubmit }) =>
      type === 'unlock' && onSubmit(PASSWORD);
    expect(await ask('snap_getEntropy', { version: 2 })).toBe(key);
  });
});
