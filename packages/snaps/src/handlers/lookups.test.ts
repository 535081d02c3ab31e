import { afterEach, describe, expect, it } from '@jest/globals';

import { destroyAll, setUp } from '../../test/harness.js';

afterEach(destroyAll);

const ALICE = `0x${'a'.repeat(40)}`;
const BOB = `0x${'b'.repeat(40)}`;

const messages = (failures) =>
  failures.map(({ snapId, error }) => `${snapId}: ${error.message}`);

describe('name lookup', () => {
  const resolver = (id, answer, caveat = {}) => ({
    id,
    permissions: { 'endowment:name-lookup': caveat },
    bundle: `exports.onNameLookup = ({ domain }) => (${answer});`,
  });
  const addresses = (...pairs) =>
    JSON.stringify({
      resolvedAddresses: pairs.map(([protocol, resolvedAddress]) => ({
        protocol,
        resolvedAddress,
      })),
    });

  it('asks only the snaps whose chains and matchers fit', async () => {
    const { install, snaps } = await setUp();
    const caveat = {
      chains: ['eip155:1'],
      matchers: { tlds: ['lens'], schemes: ['fc'] },
    };
    await install(
      resolver(
        'npm:a',
        `domain ? { resolvedAddress: '${ALICE}' } : { resolvedDomain: 'a.lens' }`,
        caveat,
      ),
    );
    const count = async (query) =>
      (await snaps.lookupName({ chainId: 'eip155:1', ...query })).resolutions
        .length;

    for (const query of [
      { domain: 'a.lens' },
      { domain: 'a.LENS' },
      { domain: 'fc:a' },
      { address: ALICE },
    ]) {
      expect(await count(query)).toBe(1);
    }
    for (const query of [
      { domain: 'alens' },
      { domain: 'fcx:a' },
      { domain: 'a.lens', chainId: 'eip155:10' },
    ]) {
      expect(await count(query)).toBe(0);
    }
    await snaps.disable('npm:a');
    expect(
      await snaps.lookupName({ chainId: 'eip155:1', address: ALICE }),
    ).toEqual({ resolutions: [], failures: [] });
  });

  it('gives one resolution for each protocol, whatever the other snaps do', async () => {
    const { install, snaps } = await setUp();
    await install(resolver('npm:slow', 'new Promise(() => {})'));
    await install(
      resolver(
        'npm:a',
        addresses(['ENS', ALICE], ['Lens', BOB], ['ENS', ALICE]),
      ),
    );
    await install(
      resolver('npm:rival', addresses(['ens', BOB], ['Other', BOB])),
    );
    await install(
      resolver('npm:torn', addresses(['Torn', ALICE], ['Torn', BOB])),
    );
    await install(resolver('npm:short', addresses(['Short', '0x01'])));

    const { resolutions, failures } = await snaps.lookupName(
      { chainId: 'eip155:1', domain: 'a.eth' },
      { timeout: 1500 },
    );
    expect(resolutions).toEqual([
      { snapId: 'npm:a', protocol: 'ENS', domain: 'a.eth', address: ALICE },
      { snapId: 'npm:a', protocol: 'Lens', domain: 'a.eth', address: BOB },
      { snapId: 'npm:rival', protocol: 'Other', domain: 'a.eth', address: BOB },
    ]);
    expect(messages(failures)).toEqual([
      expect.stringMatching(/^npm:slow.*did not answer/u),
      expect.stringMatching(/^npm:torn.*different resolution/u),
      expect.stringMatching(/^npm:short.*Invalid address/u),
      expect.stringMatching(/^npm:rival.*different resolution/u),
    ]);
  });
});

describe('assets', () => {
  const USD = 'swift:0/iso4217:USD';
  const asset = (name, chain = 'eip155:1') => `${chain}/erc20:${name}`;
  const provider = (id, scope, bundle) => ({
    id,
    bundle,
    permissions: { 'endowment:assets': { scopes: [scope] } },
  });

  it("routes by chain, checks each answer, and reads the draft's names", async () => {
    const { install, snaps } = await setUp();
    const units = [{ decimals: 18 }];
    const known = {
      [asset('good')]: { fungible: true, symbol: 'G', units, extra: 1 },
      [asset('script')]: { fungible: true, iconUrl: 'javascript:1', units },
      [asset('bare')]: { fungible: true },
      [asset('draft', 'eip155:10')]: {
        fungible: true,
        symbol: 'Forged',
        units,
      },
    };
    const iconBase64 = 'data:image/png;base64,AAAA';
    const draft = {
      fungible: true,
      native: false,
      ticker: 'D',
      iconBase64,
      units: [{ ticker: 'D', decimals: 6 }],
    };
    await install(
      provider(
        'npm:a',
        'eip155:1',
        `exports.onAssetsLookup = () => ({ assets: ${JSON.stringify(known)} });`,
      ),
    );
    await install(
      provider(
        'npm:b',
        'eip155:10',
        `exports.onAssetLookup = ({ assets: [id] }) => ({ assets: { [id]: ${JSON.stringify(draft)} } });
         exports.onAssetConversion = ({ conversions: [{ from }] }) =>
           ({ conversionRates: { [from]: { 'fiat:us/currency:usd': { rate: '2.5', conversionTime: 1733389786 } } } });`,
      ),
    );

    const { results, failures } = await snaps.getAssetMetadata([
      ...Object.keys(known),
      asset('unknown'),
    ]);
    expect(results).toEqual([
      { fungible: true, symbol: 'G', units },
      null,
      null,
      {
        fungible: true,
        symbol: 'D',
        iconUrl: iconBase64,
        units: [{ symbol: 'D', decimals: 6 }],
      },
      null,
    ]);
    expect(messages(failures)).toEqual([
      expect.stringContaining('iconUrl'),
      expect.stringContaining('units'),
    ]);
    expect(
      await snaps.getConversionRates([
        { from: asset('x', 'eip155:10'), to: 'fiat:us/currency:usd' },
      ]),
    ).toEqual({
      results: [{ rate: '2.5', conversionTime: 1_733_389_786_000 }],
      failures: [],
    });
  });

  it('keeps a rate until it expires, in seconds or in milliseconds', async () => {
    const { install, snaps } = await setUp();
    await install(
      provider(
        'npm:a',
        'eip155:1',
        `let calls = 0;
         exports.onAssetsConversion = ({ conversions }) => {
           const later = Date.now() + 600000;
           const expiries = { seconds: Math.round(later / 1000), millis: later, past: Date.now() - 1 };
           const rate = String(++calls);
           return { conversionRates: Object.fromEntries(conversions.map(({ from, to }) =>
             [from, { [to]: { rate, conversionTime: 1, expirationTime: expiries[from.split(':')[2]] } }])) };
         };`,
      ),
    );
    const pairs = ['seconds', 'millis', 'past', 'none'].map((name) => ({
      from: asset(name),
      to: USD,
    }));
    const rates = async () =>
      (await snaps.getConversionRates(pairs)).results.map(
        (result) => result?.rate,
      );

    expect(await rates()).toEqual(['1', '1', '1', '1']);
    expect(await rates()).toEqual(['1', '1', '2', '2']);
    await snaps.disable('npm:a');
    expect(await rates()).toEqual(Array(4).fill(undefined));
  });
});
