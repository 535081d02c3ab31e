import {
  CryptoCoinInfo,
  CryptoECKey,
  CryptoHDKey,
} from '@keystonehq/bc-ur-registry-eth';
import { qrKeyring, QrKeyringDeferredPromiseBridge } from 'keyward/keyring-qr';
import { inspect } from 'node:util';

import {
  A0,
  A1,
  ACCOUNT,
  accountCode,
  addressAt,
  bytes,
  code,
  failure,
  held,
  key,
  keypath,
  live,
  liveKeys,
  multiCode,
  OTHER_PHRASE,
  pairedWith,
  standard,
  STANDARD_CODE,
  walletAt,
  XFP,
} from '../test/codes.js';

const legacy = (index) => `${ACCOUNT}/${index}`;
const page = (layout, indexes) =>
  indexes.map((index) => ({ address: addressAt(layout(index)), index }));
const FIRST = [0, 1, 2, 3, 4];
const TEXT = key(ACCOUNT).toUREncoder(1000).nextPart();
const OTHER_CODE = code(key(ACCOUNT, { phrase: OTHER_PHRASE }));
const bitcoin = key("84'/0'/0'");

describe('the ways to pair', () => {
  it.each([
    ['an object', STANDARD_CODE],
    [
      'an object in capitals',
      { type: 'CRYPTO-HDKEY', cbor: `0x${STANDARD_CODE.cbor.toUpperCase()}` },
    ],
    ['text', TEXT],
    [
      'text in capitals, with space around it',
      `\uFEFF ${TEXT.toUpperCase()}\r\n`,
    ],
  ])('takes `ur` as %s', async (_name, ur) => {
    expect(await (await pairedWith(ur)).addAccounts(2)).toEqual([A0, A1]);
  });

  it('pairs by `pairDevice`, and has that saved', async () => {
    const keyring = await pairedWith(undefined);
    const saves = [];
    keyring.subscribe(async () => saves.push(keyring.serialize()));
    await keyring.pairDevice(STANDARD_CODE);
    expect(saves).toMatchObject([{ initialized: true, xfp: XFP }]);
    expect(keyring.getName()).toBe('Keystone');
  });

  it('asks for one scan when the first page is wanted', async () => {
    const scans = [];
    const requestScan = async (scan) => scans.push(scan) && TEXT;
    const keyring = await pairedWith(undefined, { requestScan });
    expect(await keyring.getFirstPage()).toEqual(page(standard, FIRST));
    expect(await keyring.getNextPage()).toEqual(
      page(standard, [5, 6, 7, 8, 9]),
    );
    expect(scans).toEqual([{ type: 'pair' }]);
  });

  it("uses the builder's `ur` only for a new keyring that has none", async () => {
    const build = qrKeyring({
      bridge: { requestScan() {} },
      ur: STANDARD_CODE,
    });
    const [plain, own, stored] = [build(), build(), build()];
    await plain.init();
    await own.init({ ur: OTHER_CODE });
    await stored.deserialize({ initialized: false, accounts: [] });
    expect(await plain.addAccounts(1)).toEqual([A0]);
    expect(await own.addAccounts(1)).toEqual([
      addressAt(standard(0), OTHER_PHRASE),
    ]);
    expect(stored.serialize()).toEqual({ initialized: false, accounts: [] });
  });

  it.each([
    undefined,
    null,
    {},
    { bridge: {} },
    { bridge: { requestScan() {} }, ur: 7 },
  ])('refuses a builder with the options %j', (options) => {
    expect(() => qrKeyring(options)).toThrow(failure('invalid-input'));
  });
});

describe('layouts', () => {
  const accountKeys = FIRST.map((index) => `44'/60'/${index}'`);
  it.each([
    ['a key with no children', code(key(ACCOUNT)), standard],
    [
      'a key with the children *',
      code(key(ACCOUNT, { children: '*' })),
      legacy,
    ],
    [
      'a key noted as legacy',
      code(key(ACCOUNT, { note: 'account.ledger_legacy' })),
      legacy,
    ],
    ['a key at the change level', code(key(`${ACCOUNT}/0`)), standard],
    [
      'a key with two wildcards',
      code(key(ACCOUNT, { children: '*/*' })),
      (index) => `${ACCOUNT}/${index}/0`,
    ],
    [
      'a key of another path that says it is for Ethereum',
      code(key("44'/137'/0'", { useInfo: new CryptoCoinInfo(60) })),
      (index) => `44'/137'/0'/0/${index}`,
    ],
    ['a Ledger Live list', accountCode(liveKeys(6)), live],
    [
      'a crypto-account with an account key',
      accountCode([bitcoin, key(ACCOUNT)]),
      standard,
    ],
    ['several coins', multiCode([bitcoin, key(ACCOUNT)]), standard],
    [
      'several layouts',
      multiCode([
        ...liveKeys(2),
        key(ACCOUNT, { children: '*' }),
        key(ACCOUNT),
      ]),
      standard,
    ],
    [
      'a Ledger Live list among coins',
      multiCode([bitcoin, ...liveKeys(5)]),
      live,
    ],
    [
      'Ledger Live account keys',
      multiCode(
        accountKeys.map((path) => key(path, { note: 'account.ledger_live' })),
      ),
      live,
    ],
  ])('lists the accounts of %s', async (_name, ur, layout) => {
    expect(await (await pairedWith(ur)).getFirstPage()).toEqual(
      page(layout, FIRST),
    );
  });

  it('takes a key at the address level as that one account', async () => {
    const keyring = await pairedWith(code(key(standard(1))));
    expect(await keyring.getFirstPage()).toEqual([{ address: A1, index: 0 }]);
  });

  it('ends a list with a short page, and adds nothing past it', async () => {
    const keyring = await pairedWith(accountCode(liveKeys(7)));
    await keyring.getFirstPage();
    expect(await keyring.getNextPage()).toEqual(page(live, [5, 6]));
    expect(await keyring.getNextPage()).toEqual([]);
    await expect(keyring.addAccountsAt([6, 7])).rejects.toEqual(
      failure('invalid-input', /index 7/u),
    );
    expect(held(keyring)).toEqual([]);
  });
});

describe('codes that are refused', () => {
  const secret = walletAt(ACCOUNT).privateKey.slice(2);
  const privateKey = key(ACCOUNT, {
    isPrivateKey: true,
    key: bytes(`00${secret}`),
  });
  const master = new CryptoHDKey({
    isMaster: true,
    key: bytes(`00${secret}`),
    chainCode: bytes(secret),
  });

  it.each([
    ['a private key', code(privateKey)],
    [
      'a private key that is not marked',
      code(key(ACCOUNT, { key: bytes(`00${secret}`) })),
    ],
    ['a master key', code(master)],
    ['a private key after a good one', multiCode([key(ACCOUNT), privateKey])],
    [
      'a bare private key in a list',
      accountCode([
        key(ACCOUNT),
        new CryptoECKey({ data: bytes(secret), privateKey: true }),
      ]),
    ],
  ])('refuses %s, and does not quote it', async (_name, ur) => {
    const keyring = await pairedWith(undefined);
    const error = await keyring.pairDevice(ur).catch((thrown) => thrown);
    expect(error).toEqual(failure('invalid-input', /private or master key/u));
    expect(inspect(error, { depth: 9 })).not.toContain(secret.slice(0, 16));
    expect(keyring.serialize()).toEqual({ initialized: false, accounts: [] });
  });

  it.each([
    ['a Bitcoin key', code(bitcoin), /no Ethereum key/u],
    [
      'a list of other coins',
      multiCode([bitcoin, key("44'/1'/0'")]),
      /no Ethereum key/u,
    ],
    ['an empty list', accountCode([]), /no Ethereum key/u],
    [
      'a key without a path',
      code(
        key(ACCOUNT, { origin: undefined, useInfo: new CryptoCoinInfo(60) }),
      ),
      /no derivation path/u,
    ],
    [
      'a key off the curve',
      code(key(ACCOUNT, { key: bytes(`02${'00'.repeat(32)}`) })),
      /not valid/u,
    ],
    [
      'an account key without a chain code',
      code(key(ACCOUNT, { chainCode: undefined })),
      /cannot be derived/u,
    ],
    [
      'hardened children',
      code(key(ACCOUNT, { children: "0/*'" })),
      /cannot be derived/u,
    ],
    [
      'keys of two wallets',
      multiCode([key(live(0)), key(live(1), { phrase: OTHER_PHRASE })]),
      /several wallets/u,
    ],
    [
      'a code that is cut short',
      { ...STANDARD_CODE, cbor: STANDARD_CODE.cbor.slice(0, -2) },
      /damaged/u,
    ],
    ['a misread letter', TEXT.replace(/..$/u, 'ae'), /damaged/u],
    [
      'one frame of several',
      key(ACCOUNT).toUREncoder(30).nextPart(),
      /UrScanner/u,
    ],
    ['a signature', { type: 'eth-signature', cbor: 'a0' }, /`eth-signature`/u],
    ['an address', `ethereum:${A0}`, /not a UR/u],
  ])('refuses %s', async (_name, ur, message) => {
    await expect(pairedWith(ur)).rejects.toEqual(
      failure('invalid-input', message),
    );
  });
});

describe('pairing again', () => {
  it.each([
    ['another wallet', OTHER_CODE],
    ['another layout of the wallet', code(key(ACCOUNT, { children: '*' }))],
    [
      'its key with another chain code',
      code(key(ACCOUNT, { chainCode: Buffer.alloc(32, 1) })),
    ],
    ['its Ledger Live list', accountCode(liveKeys(2))],
  ])('refuses %s until the device is forgotten', async (_name, ur) => {
    const keyring = await pairedWith(STANDARD_CODE);
    await keyring.addAccounts(2);
    const before = keyring.serialize();
    await expect(keyring.pairDevice(ur)).rejects.toEqual(
      failure('wrong-device', /forgetDevice/u),
    );
    expect(keyring.serialize()).toEqual(before);
    await keyring.forgetDevice();
    await keyring.pairDevice(ur);
    expect(keyring.serialize()).toEqual((await pairedWith(ur)).serialize());
  });

  it('lets only one of two wallets pair at once', async () => {
    const keyring = await pairedWith(undefined);
    const results = await Promise.allSettled(
      [STANDARD_CODE, OTHER_CODE].map((ur) => keyring.pairDevice(ur)),
    );
    expect(results.map(({ reason }) => reason?.code)).toEqual([
      undefined,
      'wrong-device',
    ]);
    expect(await keyring.addAccounts(1)).toEqual([A0]);
  });

  it('keeps the accounts when the wallet moves to another make of device', async () => {
    const keyring = await pairedWith(STANDARD_CODE);
    await keyring.addAccounts(2);
    await keyring.pairDevice(
      code(key(ACCOUNT, { origin: keypath(ACCOUNT, '01020304') })),
    );
    expect(held(keyring)).toEqual([A0, A1]);
    expect(keyring.serialize().xfp).toBe('01020304');
  });

  it("asks for no scan behind a `pairDevice` that is not awaited, as MetaMask's is not", async () => {
    const scans = [];
    const requestScan = async (scan) => scans.push(scan) && OTHER_CODE;
    const keyring = await pairedWith(undefined, { requestScan });
    const results = await Promise.all([
      keyring.pairDevice(STANDARD_CODE),
      keyring.addAccounts(1),
    ]);
    expect([results[1], scans]).toEqual([[A0], []]);
  });

  it('asks for a scan behind a `pairDevice` that was not saved', async () => {
    const requestScan = async () => STANDARD_CODE;
    const keyring = await pairedWith(undefined, { requestScan });
    const stop = keyring.subscribe(async () => {
      stop();
      throw new Error('The disk is full.');
    });
    const [pairing, adding] = await Promise.allSettled([
      keyring.pairDevice(OTHER_CODE),
      keyring.addAccounts(1),
    ]);
    expect([pairing.status, adding.value]).toEqual(['rejected', [A0]]);
  });

  it('closes a pending pairing scan, and lets the calls behind it go on', async () => {
    const bridge = new QrKeyringDeferredPromiseBridge();
    const keyring = await pairedWith(undefined, bridge);
    const shown = new Promise((resolve) => bridge.subscribe(resolve));
    const listing = keyring.getFirstPage();
    await shown;
    await keyring.pairDevice(STANDARD_CODE);
    expect(await keyring.addAccounts(1)).toEqual([A0]);
    expect(await listing).toEqual(page(standard, FIRST));
    expect(bridge.pendingScan).toBeUndefined();
  });

  it.each([
    ['a page', async (keyring) => keyring.getFirstPage()],
    ['adding', async (keyring) => keyring.addAccounts(2)],
    [
      'a shorter list',
      async (keyring) => keyring.pairDevice(accountCode(liveKeys(3))),
    ],
  ])('is not undone by %s at the same time', async (_name, act) => {
    const keyring = await pairedWith(accountCode(liveKeys(2)));
    await Promise.all([
      keyring.pairDevice(accountCode(liveKeys(5))),
      act(keyring),
    ]);
    expect(await keyring.getFirstPage()).toEqual(page(live, FIRST));
  });

  it('lets a list grow, but not shrink or change', async () => {
    const keyring = await pairedWith(accountCode(liveKeys(3)));
    await keyring.pairDevice(accountCode(liveKeys(5)));
    await keyring.pairDevice(accountCode(liveKeys(1)));
    const changed = accountCode([
      ...liveKeys(1),
      key(live(1), { phrase: OTHER_PHRASE }),
    ]);
    await expect(keyring.pairDevice(changed)).rejects.toEqual(
      failure('wrong-device'),
    );
    expect(await keyring.getFirstPage()).toEqual(page(live, FIRST));
  });
});
