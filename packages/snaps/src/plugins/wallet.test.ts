import { concat, HDNodeWallet, keccak256, toUtf8Bytes } from 'ethers';
import { KeyringType } from 'keyward';
import { httpLoader } from 'keyward/snaps';

import { A0, K, KEY, PHRASE } from '../../../../test/support/wallets.js';
import {
  DAPP,
  destroyAll,
  OTHER,
  until,
} from '../../../wallet/test/harness.js';
import { failure, sleep } from '../../test/harness.js';
import { makePackage } from '../../test/packages.js';
import { PLUGIN, withPlugins } from '../../test/plugins.js';

afterEach(destroyAll);

const SECOND = 'http://localhost:8082/package.json';
const HD = { type: KeyringType.Hd, options: { mnemonic: PHRASE } };
const ROOT_CALL = JSON.stringify({ kind: 'call', id: 1, target: 0, args: [] });
const ASSET = { identifier: 'a', symbol: 'A', balance: '5', decimals: 2 };

const appKey = (key, id) => keccak256(concat([key, toUtf8Bytes(id)])).slice(2);

describe('installing a plugin', () => {
  it('connects only the site that asked, under any of its names', async () => {
    const { publish, request, run, snaps, shown } = await withPlugins();
    const name = 'wallet_plugin_http://localhost:8081';
    publish('', ['alert', 'metamask_getState']);
    await request('wallet_requestPermissions', [{ [name]: {} }]);
    expect(shown.map(({ type }) => type)).toEqual(['connect', 'snap-install']);
    expect(snaps.list()).toMatchObject([
      {
        id: PLUGIN,
        origins: [DAPP],
        unsupportedPermissions: ['metamask_getState'],
      },
    ]);
    const code = '(_, origin) => origin';
    expect(await request(name, [{ code }])).toBe(DAPP);
    expect(await failure(run(code, 0, PLUGIN, OTHER))).toMatchObject({
      code: 4100,
    });
    await request('wallet_revokePermissions', [{ [name]: {} }]);
    expect(await failure(run(code))).toMatchObject({ code: 4100 });
  });

  it('takes a plugin with no version as installed, even with its server gone', async () => {
    const { install, enable, packages, run, shown } = await withPlugins();
    await install();
    await run('() => (globalThis.mark = 1)');
    await enable();
    packages.clear();
    await enable(PLUGIN, OTHER);

    expect(shown.map(({ type }) => type)).toEqual([
      'snap-install',
      'snap-connect',
    ]);
    expect(await run('() => mark')).toBe(1);
  });

  it('keeps nothing when the user refuses', async () => {
    const { install, user, snaps, request } = await withPlugins();
    user.answer = (confirmation) => confirmation.onCancel();
    expect(await failure(install())).toMatchObject({ code: 4001 });
    expect(snaps.list()).toEqual([]);
    expect(await request('wallet_getPermissions')).toEqual([]);
  });

  it('never shares the accounts of the site that serves it', async () => {
    const { install, request, send } = await withPlugins();
    await request('eth_requestAccounts', [], 'http://localhost:8081');
    await install();
    expect(await send('eth_accounts')).toEqual([]);
    expect(await send('eth_requestAccounts')).toEqual([A0]);
  });

  it('refuses a bad id, and a bundle outside the package, unasked', async () => {
    const { enable, packages, shown } = await withPlugins();
    for (const id of [
      'npm:x',
      'file:///package.json',
      `${PLUGIN}?a`,
      'http://LOCALHOST/',
    ]) {
      expect((await failure(enable(id))).message).toMatch(/plugin's id/u);
    }
    for (const bundle of [
      {},
      { local: '../x.js' },
      { url: 'http://localhost:1/x.js' },
    ]) {
      packages.set(PLUGIN, {
        'package.json': JSON.stringify({ web3Wallet: { bundle } }),
      });
      expect(await failure(enable())).toMatchObject({ code: -32602 });
    }
    expect(shown).toEqual([]);
  });

  it('reads over HTTP from beside the package.json, on allowed servers only', async () => {
    const load = httpLoader({ fetch: async (url) => new Response(url) });
    const files = await load('http://localhost:8081/a/package.json');
    expect(Buffer.from(await files.readFile('dist/b.js')).toString()).toBe(
      'http://localhost:8081/a/dist/b.js',
    );
    await expect(load('https://plugins.example/package.json')).rejects.toThrow(
      /does not load/u,
    );
  });

  it('gives a snap none of this', async () => {
    const { packages, snaps } = await withPlugins();
    const permissions = {
      'endowment:plugin': {},
      'endowment:ethereum-provider': {},
    };
    packages.set('npm:fixture', makePackage({ permissions }));
    const { unsupportedPermissions } = await snaps.install('npm:fixture');
    expect(unsupportedPermissions).toEqual(['endowment:plugin']);
    const code = `async () => [typeof wallet, await ethereum.request({ method: 'wallet_enable' }).catch((error) => error.code)]`;
    expect(
      await snaps.invoke('npm:fixture', { method: 'run', params: { code } }),
    ).toEqual(['undefined', 4100]);
  });
});

describe("a plugin's wallet", () => {
  it('refuses what was not granted, and private state, by name', async () => {
    const { install, run, send, shown, snaps, request } = await withPlugins();
    await install('', ['metamask_getState']);
    shown.length = 0;
    const audit = { address: K, auditor: 'a', status: 'warning', message: '' };
    for (const [method, params] of [
      ['alert', ['x']],
      ['confirm', ['x']],
      ['wallet_manageAssets', ['addAsset', ASSET]],
      ['addAddressAudit', [audit]],
    ]) {
      expect(await failure(send(method, params))).toMatchObject({
        code: 4100,
        message: expect.stringContaining(`permission for ${method}`),
      });
    }
    for (const event of [
      'newUnapprovedTx',
      'tx:status-update',
      'latest',
      'networkDidChange',
    ]) {
      const listen = '(event) => wallet.onMetaMaskEvent(event, () => {})';
      expect(await failure(run(listen, event))).toMatchObject({
        code: 4100,
        message: expect.stringContaining(`metamask_${event}`),
      });
    }
    for (const method of ['metamask_getState', 'metamask_exportAccount']) {
      expect((await failure(send(method))).message).toContain(
        `"${method}" would expose`,
      );
      expect((await failure(request(method))).message).toContain(method);
    }
    expect(await run('() => typeof fetch')).toBe('undefined');
    expect(shown).toEqual([]);
    expect(await snaps.listPluginAssets()).toEqual([]);
  });

  it('has its state before its first line, after an update and a restart, until it is removed', async () => {
    const first = await withPlugins();
    const code = 'globalThis.atStart = wallet.getPluginState();';
    await first.install(code);
    await first.run(`() => wallet.updatePluginState(['a', 1])`);
    await first.install(`${code} /* Changed. */`);
    expect(await first.run('() => atStart')).toEqual(['a', 1]);
    const { run, snaps, kept } = await withPlugins({ previous: first });
    expect(await run('() => atStart')).toEqual(['a', 1]);
    await snaps.remove(PLUGIN);
    expect([...kept.storage.items.keys()].join()).not.toContain(PLUGIN);
  });

  it('is not charged for the time that the user takes over another plugin', async () => {
    const { install, publish, send, user } = await withPlugins({
      host: { requestTime: 1500 },
    });
    await install();
    publish('', ['confirm'], SECOND);
    user.answer = ({ type, onSubmit }) =>
      type === 'connect' ? onSubmit() : sleep(2000).then(() => onSubmit());
    const code = `() => wallet.send('confirm', ['Go on?'])`;

    await send('wallet_requestPermissions', [
      { [`wallet_plugin_${SECOND}`]: {} },
    ]);
    expect(await send('wallet_invokePlugin', [SECOND, { code }])).toBe(true);
  }, 15_000);

  it('calls plugins in a chain of at most 8, which it may start at any time', async () => {
    const { install, run, send } = await withPlugins();
    await install();
    await install('', [], SECOND);
    const connect = (from, to) =>
      send('wallet_enable', [{ wallet_plugin: { [to]: {} } }], from);
    await connect(PLUGIN, SECOND);
    await connect(SECOND, PLUGIN);
    const code = `({ code, ids, depth }) => wallet
      .send('wallet_plugin_' + ids[depth % 2], [{ code, input: { code, ids, depth: depth + 1 } }])
      .catch((error) => [depth, error.code])`;
    const input = { code, ids: [SECOND, PLUGIN], depth: 0 };

    expect(await run(code, input)).toEqual([8, -32005]);
    await run(
      `(input) => void setTimeout(async () => wallet.updatePluginState(await (${code})(input)), 20)`,
      input,
    );
    const state = () => run('() => wallet.getPluginState()');
    await sleep(100);
    await until(state);
    expect(await state()).toEqual([8, -32005]);
  }, 15_000);

  it('counts the opening of an API as a link in that chain', async () => {
    const { install, request, run, send } = await withPlugins();
    await install(`globalThis.depth = 0;
      wallet.registerApiRequestHandler(async () => {
        depth += 1;
        const id = await wallet.send('wallet_openPluginApi', ['${PLUGIN}']);
        await wallet.send('wallet_sendToPluginApi', [id, packet]);
      });`);
    await send('wallet_enable', [{ wallet_plugin: { [PLUGIN]: {} } }]);
    await run('(input) => void (globalThis.packet = input)', ROOT_CALL);
    const id = await request('wallet_openPluginApi', [PLUGIN]);
    await request('wallet_sendToPluginApi', [id, ROOT_CALL]);

    expect(await run('() => depth')).toBe(9);
  }, 15_000);

  it('keeps assets apart by plugin', async () => {
    const { install, send, snaps } = await withPlugins();
    await install('', ['wallet_manageAssets']);
    await install('', [], SECOND);
    await send(
      'wallet_requestPermissions',
      [{ wallet_manageAssets: {} }],
      SECOND,
    );
    const manage = (action, asset, id) =>
      send('wallet_manageAssets', [action, asset], id);
    await manage('addAsset', { ...ASSET, pluginId: SECOND });
    expect(
      (await failure(manage('removeAsset', ASSET, SECOND))).message,
    ).toMatch(/no asset/u);
    await manage('addAsset', ASSET, SECOND);
    await manage('updateAsset', { identifier: 'a', balance: '9' });
    for (const bad of [
      { balance: '1.5' },
      { customViewUrl: 'javascript:1' },
      { image: 'file:///a' },
    ]) {
      expect(
        await failure(manage('updateAsset', { ...ASSET, ...bad })),
      ).toMatchObject({ code: -32602 });
    }
    expect(await snaps.listPluginAssets()).toEqual([
      { ...ASSET, balance: '9', pluginId: PLUGIN },
      { ...ASSET, pluginId: SECOND },
    ]);
    await manage('removeAsset', { identifier: 'a' });
    expect(await snaps.listPluginAssets()).toEqual([
      { ...ASSET, pluginId: SECOND },
    ]);
    await snaps.disable(SECOND);
    expect(await snaps.listPluginAssets()).toEqual([]);
  });
});

describe('getAppKey', () => {
  it("hashes the first account's key and the id, whatever it is passed", async () => {
    const { install, run } = await withPlugins();
    await install();
    expect(await run('(other) => wallet.getAppKey(other)', SECOND)).toBe(
      appKey(HDNodeWallet.fromPhrase(PHRASE).privateKey, PLUGIN),
    );
  });

  it('never falls back on another account', async () => {
    const imported = { type: KeyringType.Simple, options: { privateKey: KEY } };
    const { install, send, wallet } = await withPlugins({
      keyrings: [imported, HD],
    });
    await install();
    expect(await send('getAppKey')).toBe(appKey(KEY, PLUGIN));
    await wallet.keyringController.removeAccount(K);
    expect((await failure(send('getAppKey'))).message).toMatch(
      /no longer in the wallet/u,
    );
  });

  it('is refused when the wallet does not hold the first key', async () => {
    const watched = { type: KeyringType.Watch, options: { address: K } };
    const { install, send } = await withPlugins({ keyrings: [watched, HD] });
    await install();
    expect((await failure(send('getAppKey'))).message).toMatch(
      /does not hold/u,
    );
  });

  it('does not spare a plugin its time limit while it waits for an unlock', async () => {
    const { install, lock, run, user } = await withPlugins({
      host: { requestTime: 1500 },
    });
    await install();
    await lock();
    user.answer = ({ onCancel }) => onCancel();
    await run(
      '() => void setTimeout(() => { globalThis.hasAsked = true; wallet.getAppKey(); })',
    );
    await sleep(100);
    await until(() => run('() => globalThis.hasAsked'));

    expect((await failure(run('() => new Promise(() => {})'))).code).toBe(
      -32005,
    );
  }, 15_000);

  it('is wiped by a lock, and asks for the password only for a caller', async () => {
    const { install, run, lock, unlock, shown, user, sandboxes } =
      await withPlugins();
    await install(
      'globalThis.key = wallet.getAppKey(); wallet.onUnlock(() => {});',
    );
    const key = await run('() => key');
    shown.length = 0;
    await lock();
    await until(() => sandboxes.started === 2);
    expect(shown).toEqual([]);
    user.answer = unlock;
    expect(await run('() => key')).toBe(key);
    expect(shown.map(({ type }) => type)).toEqual(['unlock']);
  });
});
