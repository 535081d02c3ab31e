import { describe, expect, it } from '@jest/globals';

import {
  addressAt,
  codeOf,
  M,
  OTHER,
  setUp,
  signerAt,
  stall,
} from '../test/plain-keyring.js';

const page = (...indexes) =>
  indexes.map((index) => ({ address: addressAt(index), index }));
const held = (keyring) => keyring.getAccounts().map(({ address }) => address);
const addresses = (...indexes) => indexes.map((index) => addressAt(index));

describe('pages', () => {
  it('hold five addresses, and stop at both ends of a list', async () => {
    const { keyring } = await setUp({ size: 7 });
    const first = page(0, 1, 2, 3, 4);
    expect(await keyring.getNextPage()).toEqual(first);
    expect(await keyring.getPreviousPage()).toEqual(first);
    expect(await keyring.getNextPage()).toEqual(page(5, 6));
    expect(await keyring.getNextPage()).toEqual([]);
    expect(await keyring.getPreviousPage()).toEqual(first);
    expect(held(keyring)).toEqual([]);
  });

  it('turn once for each call, and not for one that fails', async () => {
    const { bridge, keyring } = await setUp();
    await keyring.getFirstPage();
    bridge.before = () => ({ error: { code: 'device-locked' } });
    expect(await codeOf(keyring.getNextPage())).toBe('device-locked');
    bridge.before = () => undefined;
    const pages = [keyring.getNextPage(), keyring.getNextPage()];
    expect((await Promise.all(pages)).map(([{ index }]) => index)).toEqual([
      5, 10,
    ]);
  });

  it('save the pairing once', async () => {
    const { keyring } = await setUp();
    let saves = 0;
    keyring.subscribe(async () => {
      saves += 1;
    });
    await keyring.getFirstPage();
    await keyring.getNextPage();
    expect(saves).toBe(1);
  });
});

describe('adding', () => {
  it('takes indexes in any order, and holds each once', async () => {
    const { keyring } = await setUp({ indexes: [4] });
    expect(await keyring.addAccountsAt([9, 4, 9])).toEqual(addresses(9, 4, 9));
    expect(held(keyring)).toEqual(addresses(4, 9));
  });

  it('goes on after the highest index, for calls made together too', async () => {
    const { keyring } = await setUp({ indexes: [4, 1] });
    expect(
      await Promise.all([keyring.addAccounts(2), keyring.addAccounts()]),
    ).toEqual([addresses(5, 6), addresses(7)]);
  });

  it('gives the chosen account, even one that is held', async () => {
    const { keyring } = await setUp({ indexes: [4] });
    const added = [4, 2].map(async (index) => {
      keyring.setAccountToUnlock(index);
      return keyring.addAccounts(1);
    });
    expect(await Promise.all(added)).toEqual([addresses(4), addresses(2)]);
    expect(await keyring.addAccounts(1)).toEqual(addresses(5));
  });

  it('adds nothing if an index is past the end, or the save fails', async () => {
    const { keyring } = await setUp({ size: 3 });
    expect(await codeOf(keyring.addAccounts(4))).toBe('invalid-input');
    keyring.subscribe(async () => Promise.reject(new Error('full')));
    expect(await codeOf(keyring.addAccounts(1))).toBe('store-failed');
    expect(keyring.serialize()).toEqual({ accounts: [], paths: {} });
  });

  it.each([-1, 1.5, '1', null, NaN, 1n, {}])('refuses %p', async (value) => {
    const { bridge, keyring } = await setUp();
    expect([
      await codeOf(keyring.addAccounts(value)),
      await codeOf(keyring.addAccountsAt(value)),
      await codeOf(keyring.addAccountsAt([value])),
      await codeOf(keyring.getFirstPage({ signal: value })),
    ]).toEqual(Array(4).fill('invalid-input'));
    expect(() => keyring.setAccountToUnlock(value)).toThrow('`index`');
    expect(bridge.calls).toEqual([]);
  });

  it('refuses too many accounts before asking the device', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    expect(await codeOf(keyring.addAccounts(100_000))).toBe('limit-exceeded');
    expect(bridge.calls).toEqual([]);
  });
});

describe('a swapped device', () => {
  it('is noticed between the calls of one page', async () => {
    const { bridge, keyring } = await setUp();
    bridge.before = (path) => {
      bridge.mnemonic = path === 'm/3' ? OTHER : bridge.mnemonic;
    };
    expect(await codeOf(keyring.getFirstPage())).toBe('wrong-device');
  });

  it('gives no other account than the one shown, even if swapped back', async () => {
    const { bridge, keyring } = await setUp();
    await keyring.getFirstPage();
    bridge.before = (path) => {
      bridge.mnemonic = path === 'm/3' ? OTHER : M;
    };
    expect(await codeOf(keyring.addAccountsAt([3]))).toBe('wrong-device');
    expect(held(keyring)).toEqual([]);
  });

  it('has its signature refused', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    bridge.mnemonic = OTHER;
    expect(await codeOf(keyring.signPersonalMessage(addressAt(0), 'hi'))).toBe(
      'wrong-device',
    );
  });
});

describe('a record of addresses alone', () => {
  const record = { accounts: addresses(2, 6) };

  it('is searched once, and no further than the account in use', async () => {
    const { bridge, keyring } = await setUp({ record });
    await keyring.signPersonalMessage(addressAt(2), 'hi');
    expect(bridge.calls).toEqual(["m/0'", 'm/0', 'm/1', 'm/2', 'sign m/2']);
    const again = await setUp({ record: keyring.serialize() });
    await again.keyring.signPersonalMessage(addressAt(2), 'hi');
    expect(again.bridge.calls).toEqual(['sign m/2']);
  });

  it('signs although the path cannot be saved', async () => {
    const { keyring } = await setUp({ record });
    keyring.subscribe(async () => Promise.reject(new Error('full')));
    expect(await keyring.signPersonalMessage(addressAt(6), 'hi')).toBe(
      await signerAt('m/6').signMessage('hi'),
    );
  });

  it('lists and adds nothing from another wallet', async () => {
    const { bridge, keyring } = await setUp({ record });
    bridge.mnemonic = OTHER;
    expect(await codeOf(keyring.getFirstPage())).toBe('wrong-device');
    expect(await codeOf(keyring.addAccountsAt([0]))).toBe('wrong-device');
    bridge.mnemonic = M;
    expect(await keyring.addAccounts(4)).toEqual(addresses(7, 8, 9, 10));
  });

  it('goes on after its highest account, and saves the paths found', async () => {
    const { keyring } = await setUp({ record });
    await keyring.signPersonalMessage(addressAt(2), 'hi');
    expect(await keyring.addAccounts(1)).toEqual(addresses(7));
    expect(Object.values(keyring.serialize().paths)).toEqual([
      'm/2',
      'm/6',
      'm/7',
    ]);
  });
});

describe('forgetting a device', () => {
  it('aborts what waits, and lets another wallet pair', async () => {
    const { bridge, keyring } = await setUp({ indexes: [0] });
    await keyring.getFirstPage();
    const arrived = stall(bridge);
    const waiting = [keyring.addAccounts(1), keyring.getNextPage()].map(codeOf);
    const release = await arrived;
    await keyring.forgetDevice();
    expect(await Promise.all(waiting)).toEqual(['aborted', 'aborted']);
    release();
    expect(keyring.serialize()).toEqual({ accounts: [], paths: {} });
    bridge.mnemonic = OTHER;
    expect(await keyring.addAccounts(1)).toEqual([addressAt(0, OTHER)]);
  });

  it('drops the index chosen for a call that it aborts', async () => {
    const { bridge, keyring } = await setUp();
    keyring.setAccountToUnlock(7);
    const arrived = stall(bridge);
    const adding = codeOf(keyring.addAccounts(1));
    await arrived;
    await keyring.forgetDevice();
    expect(await adding).toBe('aborted');
    expect(await keyring.addAccounts(1)).toEqual(addresses(0));
  });

  it('aborts what waits while another keyring has the device', async () => {
    const { bridge, keyring: other } = await setUp();
    const { keyring } = await setUp({ bridge });
    const arrived = stall(bridge);
    const blocking = other.getFirstPage();
    const release = await arrived;
    const waiting = [keyring.getFirstPage(), keyring.getNextPage()].map(codeOf);
    await keyring.forgetDevice();
    expect(await Promise.all(waiting)).toEqual(['aborted', 'aborted']);
    release();
    expect(await blocking).toEqual(page(0, 1, 2, 3, 4));
  });

  it('keeps the page and the chosen index if it is not saved', async () => {
    const { keyring } = await setUp();
    await keyring.getFirstPage();
    keyring.setAccountToUnlock(7);
    const stop = keyring.subscribe(async () =>
      Promise.reject(new Error('full')),
    );
    expect(await codeOf(keyring.forgetDevice())).toBe('store-failed');
    stop();
    expect(await keyring.getNextPage()).toEqual(page(5, 6, 7, 8, 9));
    expect(await keyring.addAccounts(0)).toEqual([]);
    expect(await keyring.addAccounts(1)).toEqual(addresses(7));
  });
});

describe('removing an account', () => {
  it("ends its requests at once, and frees the device for the others'", async () => {
    const { bridge, keyring } = await setUp({ indexes: [0, 1] });
    bridge.cancel = () => bridge.calls.push('cancel');
    const arrived = stall(bridge);
    const requests = addresses(0, 0, 1).map(async (address) =>
      codeOf(keyring.signPersonalMessage(address, 'hi')),
    );
    await arrived;
    await keyring.removeAccount(addressAt(0));
    expect(await Promise.all(requests)).toEqual([
      'unknown-account',
      'unknown-account',
      'resolved',
    ]);
    expect(bridge.calls).toEqual(['sign m/0', 'cancel', 'sign m/1']);
  });
});

describe('duplicates', () => {
  it('are keyrings paired with one wallet', async () => {
    const [one, two, unpaired] = await Promise.all(
      [[0], [1], undefined].map(async (indexes) => setUp({ indexes })),
    );
    expect(one.keyring.duplicates(two.keyring)).toBe(true);
    expect(one.keyring.duplicates(unpaired.keyring)).toBe(false);
    expect(unpaired.keyring.duplicates(unpaired.keyring)).toBe(false);
  });
});
