import { afterEach, describe, expect, it } from '@jest/globals';
import { SLIP10Node } from '@metamask/key-tree';
import { ed25519 } from '@noble/curves/ed25519.js';
import { bls12_381 } from '@noble/curves/bls12-381.js';
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { getBytes, HDNodeWallet, hexlify } from 'ethers';
import { KeyringType } from 'keyward';

import {
  destroyAll,
  failure,
  PHRASE,
  SECOND_PHRASE,
  setUp,
  until,
} from '../test/harness.js';
import { sip6 } from '../test/sip6.js';

afterEach(destroyAll);

const utf8 = (text) => new TextEncoder().encode(text);

async function published(name, options) {
  const parts = await setUp(options);
  const id = `npm:@metamask/${name}`;
  const installed = await parts.connect(id);
  const call = (method, params) => parts.invoke(id, method, params);
  return { ...parts, id, call, installed: installed[id] };
}

function blsSign(message, key) {
  const scheme = bls12_381.longSignatures;
  const scalar = BigInt(key) % bls12_381.fields.Fr.ORDER;
  const secret = getBytes(`0x${scalar.toString(16).padStart(64, '0')}`);
  return hexlify(scheme.sign(scheme.hash(utf8(message)), secret).toBytes());
}

describe('published snaps', () => {
  it('get-entropy signs with the key of each source, and honours a refusal', async () => {
    const { id, call, controller, user } = await published(
      'get-entropy-example-snap',
    );
    await controller.addKeyring(KeyringType.Hd, { mnemonic: SECOND_PHRASE });
    const [, second] = await call('getEntropySources');

    expect(await call('signMessage', { message: 'hi' })).toBe(
      blsSign('hi', sip6(PHRASE, id, 'Signing key')),
    );
    expect(
      await call('signMessage', {
        message: 'hi',
        salt: 'x',
        source: second.id,
      }),
    ).toBe(blsSign('hi', sip6(SECOND_PHRASE, id, 'x')));

    user.answer = ({ onCancel }) => onCancel();
    const error = await failure(call('signMessage', { message: 'hi' }));
    expect(error.code).toBe(4001);
  });

  it('bip32 gives public keys, and signs on all three curves', async () => {
    const { call } = await published('bip32-example-snap');
    const path = ['m', "44'", "0'"];
    const sign = async (curve) =>
      getBytes(await call('signMessage', { path, curve, message: 'hi' }));
    const { publicKey } = HDNodeWallet.fromPhrase(PHRASE, '', path.join('/'));

    expect(
      await call('getPublicKey', {
        path,
        curve: 'secp256k1',
        compressed: true,
      }),
    ).toBe(publicKey);
    expect(
      secp256k1.verify(
        await sign('secp256k1'),
        utf8('hi'),
        getBytes(publicKey),
        {
          format: 'der',
          prehash: false,
        },
      ),
    ).toBe(true);
    for (const [curve, kind] of [
      ['ed25519', 'slip10'],
      ['ed25519Bip32', 'cip3'],
    ]) {
      const node = await SLIP10Node.fromDerivationPath({
        curve,
        derivationPath: [`bip39:${PHRASE}`, `${kind}:44'`, `${kind}:0'`],
      });
      expect(await sign(curve)).toEqual(
        ed25519.sign(utf8('hi'), node.privateKeyBytes.slice(0, 32)),
      );
    }
  });

  it('bip44 signs with the first key of a coin type that it was granted', async () => {
    const { call } = await published('bip44-example-snap');
    const { privateKey } = HDNodeWallet.fromPhrase(
      PHRASE,
      '',
      "m/44'/3'/0'/0/0",
    );

    expect(await call('signMessage', { coinType: 3, message: 'hi' })).toBe(
      blsSign('hi', privateKey),
    );
    const error = await failure(call('getPublicKey', { coinType: 2 }));
    expect(error.code).toBe(4100);
  });

  it('name-lookup resolves both ways, on its own chain only', async () => {
    const { id, snaps } = await published('name-lookup-example-snap');
    const address = '0xc0ffee254729296a45a3885639AC7E10F9d54979';
    const found = { snapId: id, protocol: 'test protocol', address };

    expect(
      await snaps.lookupName({ chainId: 'eip155:1', domain: 'a.b' }),
    ).toEqual({ resolutions: [{ ...found, domain: 'a.b' }], failures: [] });
    expect(await snaps.lookupName({ chainId: 'eip155:1', address })).toEqual({
      resolutions: [{ ...found, domain: 'c0f.1.test.domain' }],
      failures: [],
    });
    expect(await snaps.lookupName({ chainId: 'eip155:5', address })).toEqual({
      resolutions: [],
      failures: [],
    });
  });

  it('dialog shows an alert, a confirmation, a prompt and a custom dialog', async () => {
    const { id, call, user, shown } = await published('dialog-example-snap');
    const answers = async () => [
      await call('showAlert'),
      await call('showConfirmation'),
      await call('showPrompt'),
      await call('showCustom'),
    ];

    user.answer = ({ onSubmit }) => onSubmit('typed');
    expect(await answers()).toEqual([null, true, 'typed', 'typed']);
    expect(shown[1].content[1]).toEqual({
      type: 'heading',
      text: 'Alert Dialog',
    });
    expect(shown[4]).toMatchObject({
      origin: id,
      type: 'snap-dialog',
      submitText: 'Confirm',
      cancelText: 'Cancel',
    });
    expect(shown[4].content.at(-1)).toEqual({
      type: 'input',
      label: 'Enter something...',
      secret: false,
    });

    user.answer = ({ onCancel }) => onCancel();
    expect(await answers()).toEqual([null, false, null, null]);
  });

  it('manage-state keeps its state across a restart, by both sets of methods', async () => {
    const { id, call, kept, wallet } = await published(
      'manage-state-example-snap',
    );
    await call('legacy_setState', { items: ['one'] });
    await call('setState', { key: 'a.b', value: 2 });
    await call('setState', { value: { open: true }, encrypted: false });
    await wallet.destroy();

    const { invoke } = await setUp(kept);
    expect(await invoke(id, 'legacy_getState')).toEqual({
      items: ['one'],
      a: { b: 2 },
    });
    expect(await invoke(id, 'getState', { key: 'a.b' })).toBe(2);
    await invoke(id, 'clearState');
    expect(await invoke(id, 'getState')).toBeNull();
    expect(await invoke(id, 'getState', { encrypted: false })).toEqual({
      open: true,
    });
    expect((await failure(invoke(id, 'nothing'))).code).toBe(-32601);
  });

  it('error answers, crashes a second later, and answers again', async () => {
    const logs = [];
    const { call } = await published('error-example-snap', {
      onLog: ({ text }) => logs.push(text),
    });

    expect(await call('test')).toBe('Hello, world!');
    await until(() => logs.length > 0);
    expect(logs).toEqual(['Random error inside a promise.']);
    expect(await call('test')).toBe('Hello, world!');
  });

  it('Solana answers all four asset handlers, and its other permissions are reported', async () => {
    const from = 'solana:5eykt4UsFv8P8NJdTREpY1vzqKqZKvdp/slip44:501';
    const to = 'swift:0/iso4217:USD';
    const market = {
      id: 'solana',
      price: 150,
      marketCap: 7000,
      allTimeHigh: 290,
      allTimeLow: 0.5,
      totalVolume: 300,
      high1d: 151,
      low1d: 149,
      circulatingSupply: 500,
      dilutedMarketCap: 8000,
      marketCapPercentChange1d: 1,
      priceChange1d: 1,
      pricePercentChange1h: 1,
      pricePercentChange1d: 2,
      pricePercentChange7d: 3,
      pricePercentChange14d: 4,
      pricePercentChange30d: 5,
      pricePercentChange200d: 6,
      pricePercentChange1y: 7,
    };
    const points = [[1_700_000_000_000, 140]];
    const fetch = async (url) => {
      if (url.includes('spot-prices')) {
        return Response.json({ [from]: market });
      }
      return Response.json(
        url.includes('historical')
          ? { prices: points, marketCaps: points, totalVolumes: points }
          : {
              usd: {
                name: 'Dollar',
                ticker: 'usd',
                value: 1,
                currencyType: 'fiat',
              },
            },
      );
    };
    const { snaps, installed } = await published('solana-wallet-snap', {
      fetch,
    });

    expect(installed.unsupportedPermissions).toContain('endowment:cronjob');
    expect(await snaps.getAssetMetadata([from])).toMatchObject({
      results: [{ symbol: 'SOL', fungible: true, units: [{ decimals: 9 }] }],
      failures: [],
    });
    expect(
      await snaps.getConversionRates([
        { from, to },
        { from, to: 'fiat:us/currency:usd' },
      ]),
    ).toMatchObject({
      results: [{ rate: '150' }, { rate: '150' }],
      failures: [],
    });
    expect(await snaps.getMarketData([{ from, to }])).toMatchObject({
      results: [{ marketCap: '7000', pricePercentChange: { P1D: 2 } }],
      failures: [],
    });
    expect(await snaps.getPriceHistory({ from, to })).toMatchObject({
      results: [{ intervals: { P1D: [[1_700_000_000_000, '140']] } }],
      failures: [],
    });
  });
});
