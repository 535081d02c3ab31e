import { afterEach, describe, expect, it } from '@jest/globals';
import { snapHost } from 'keyward/snaps';
import { workerRuntime } from 'keyward/snaps/node';

import {
  DAPP,
  destroyAll,
  failure,
  ID,
  OTHER,
  setUp,
  withSnap,
} from '../test/harness.js';
import { makePackage } from '../test/packages.js';

afterEach(destroyAll);

const answering = (value) =>
  `exports.onRpcRequest = () => ${JSON.stringify(value)};`;

function section({ content }, label) {
  const found = content.find((node) => node.label === label);
  return found?.content.map(({ value }) => value);
}

describe('installing', () => {
  it('asks once, and connects only the site that asked', async () => {
    const { install, connect, request, invoke, shown, snaps } = await setUp();
    const permissions = { snap_dialog: {}, 'endowment:cronjob': {} };
    const [installed] = await Promise.all([
      install({ bundle: answering(1), permissions }),
      connect(),
    ]);

    expect(shown).toMatchObject([{ type: 'snap-install', origin: DAPP }]);
    expect(section(shown[0], 'New permissions')).toEqual([
      'Show dialogs',
      'Answer any site that you connect to it',
    ]);
    expect(shown[0].alerts[0].content[1].value).toBe('endowment:cronjob');
    expect(installed[ID]).toMatchObject({
      version: '1.0.0',
      unsupportedPermissions: ['endowment:cronjob'],
    });
    expect(await request('wallet_getSnaps')).toEqual(installed);
    expect(await request('wallet_getSnaps', undefined, OTHER)).toEqual({});
    expect((await failure(invoke(ID, 'x', {}, OTHER))).code).toBe(4100);

    await connect(ID, undefined, OTHER);
    expect(shown[1]).toMatchObject({ type: 'snap-connect', origin: OTHER });
    expect(await invoke(ID, 'x', {}, OTHER)).toBe(1);

    await snaps.disconnect(ID, OTHER);
    await request('wallet_revokePermissions', [{ wallet_snap: {} }]);
    expect(snaps.list()[0].origins).toEqual([]);
    expect((await failure(invoke(ID, 'x'))).code).toBe(4100);
  });

  it('keeps nothing when the user refuses', async () => {
    const { install, user, snaps, kept } = await setUp();
    user.answer = ({ onCancel }) => onCancel();

    expect((await failure(install())).code).toBe(4001);
    expect(snaps.list()).toEqual([]);
    expect([...kept.items.keys()].join()).not.toContain('snaps');
  });

  it('refuses a faulty package without asking the user', async () => {
    const { packages, connect, shown } = await setUp();
    const good = makePackage();
    const edited = good['snap.manifest.json'].replace('"dapps"', '"snaps"');
    const asking = (permissions) => makePackage({ permissions });
    for (const [files, message] of [
      [{ ...good, 'dist/bundle.js': 'other' }, 'checksum'],
      [{ ...good, 'snap.manifest.json': edited }, 'checksum'],
      [{ ...good, 'snap.manifest.json': '[' }, 'not a JSON object'],
      [makePackage({ name: 'another' }), 'for the package "another"'],
      [makePackage({ version: '2.0.0' }), 'version 2.0.0'],
      [makePackage({ filePath: '../outside.js' }), 'inside the snap'],
      [makePackage({ proposedName: 7 }), '"proposedName"'],
      [makePackage({ initialConnections: { metamask: {} } }), 'neither a site'],
      [asking({ 'endowment:rpc': {} }), 'allows no caller'],
      [
        asking({ 'endowment:rpc': { dapps: true, maxRequestTime: 1e9 } }),
        '"maxRequestTime"',
      ],
      [asking({ 'endowment:assets': { scopes: [] } }), '"scopes"'],
      [asking({ 'endowment:name-lookup': { matchers: {} } }), 'are empty'],
      [asking({ snap_getBip44Entropy: [{ coinType: 60 }] }), 'not allowed'],
      [
        asking({
          snap_getBip32PublicKey: [
            { path: ['m', "44'", "060'"], curve: 'ed25519' },
          ],
        }),
        'not allowed',
      ],
    ]) {
      packages.set(ID, files);
      expect(await failure(connect(ID, '^1'))).toMatchObject({
        code: -32602,
        message: expect.stringContaining(message),
      });
    }
    expect(shown).toEqual([]);
  });

  it("tells a site nothing of what the app's loader threw", async () => {
    const load = async () => Promise.reject(new Error('token=secret'));
    const { connect, snaps } = await setUp({ load });

    expect((await failure(connect())).message).not.toContain('secret');
    expect((await failure(snaps.install(ID))).cause.message).toBe(
      'token=secret',
    );
  });

  it('asks before every update, and marks what it adds', async () => {
    const { install, invoke, shown, user, kept } = await setUp();
    await install({ bundle: answering(1) });
    const next = {
      version: '2.0.0',
      bundle: answering(2),
      permissions: { snap_getBip44Entropy: [{ coinType: 3 }] },
    };

    user.answer = ({ onCancel }) => onCancel();
    expect((await failure(install(next))).code).toBe(4001);
    expect(await invoke(ID, 'x')).toBe(1);
    expect(shown[1]).toMatchObject({
      type: 'snap-update',
      alerts: [{ severity: 'danger' }],
    });
    expect(section(shown[1], 'New permissions')).toEqual([
      "Control the keys of coin type 3, under m/44'/3'",
    ]);

    user.answer = ({ onSubmit }) => onSubmit();
    await install(next);
    expect(await invoke(ID, 'x')).toBe(2);
    expect(
      [...kept.items.keys()].filter((key) => key.includes('bundle')),
    ).toHaveLength(1);
    expect((await failure(install({ version: '1.0.0' }))).message).toContain(
      'later version',
    );
  });

  it('tells a site of a later version only once the user has connected it', async () => {
    const { install, connect, packages, request, shown, user } = await setUp();
    await install({ version: '2.0.0' });
    packages.set(ID, makePackage({ version: '1.0.0' }));
    packages.set('npm:absent', makePackage({ name: 'absent' }));
    const askFor = (id) => failure(connect(id, '1.0.0', OTHER));

    user.answer = ({ onCancel }) => onCancel();
    const [installed, absent] = [await askFor(ID), await askFor('npm:absent')];
    expect([installed.code, installed.message]).toEqual([4001, absent.message]);
    expect(await request('wallet_getSnaps', undefined, OTHER)).toEqual({});

    user.answer = ({ onSubmit }) => onSubmit();
    expect((await askFor(ID)).message).toContain('later version');
    expect(shown.at(-1)).toMatchObject({ type: 'snap-connect', origin: OTHER });
    expect(await request('wallet_getSnaps', undefined, OTHER)).toMatchObject({
      [ID]: { version: '2.0.0' },
    });
  });

  it('keeps the old version if the new one does not load, or cannot be stored', async () => {
    const { install, invoke, storage } = await setUp();
    await install({ bundle: answering(1) });

    const broken = await failure(
      install({ version: '2.0.0', bundle: 'const a = "-->";' }),
    );
    expect(broken.message).toMatch(/failed to load.*HTML comment/u);
    storage.setItem = async () => Promise.reject(new Error('Full.'));
    await failure(install({ version: '2.0.0', bundle: answering(2) }));
    expect(await invoke(ID, 'x')).toBe(1);
  });

  it('asks again for a local snap only when its files have changed', async () => {
    const { install, connect, invoke, shown, packages } = await setUp();
    const id = 'local:http://localhost:8080';
    await install({ id, bundle: answering(1) });
    await connect(id);
    await install({ id, bundle: answering(2) });
    packages.clear();
    await connect(id);

    expect(shown.map(({ type }) => type)).toEqual([
      'snap-install',
      'snap-update',
    ]);
    expect(await invoke(id, 'x')).toBe(2);
  });

  it('runs the stored bundle after a restart, and no other', async () => {
    const first = await setUp();
    await first.install({ bundle: answering(1) });
    const second = await setUp(first.kept);
    await second.connect();
    expect(await second.invoke(ID, 'x')).toBe(1);

    const { items } = first.kept;
    items.set(
      [...items.keys()].find((key) => key.includes('bundle')),
      answering(2),
    );
    const third = await setUp(first.kept);
    expect((await failure(third.invoke(ID, 'x'))).message).toContain(
      'not the one that was approved',
    );
    await third.install({ bundle: answering(1) });
    expect(await third.invoke(ID, 'x')).toBe(1);
  });

  it('connects the initial connections, until an update drops them', async () => {
    const { install, invoke, shown } = await setUp();
    await install({
      bundle: answering(1),
      initialConnections: { [`${OTHER}/`]: {}, 'localhost:8000': {} },
    });
    expect(JSON.stringify(shown[0].content)).not.toContain('localhost');
    expect(section(shown[0], 'New permissions')).toContain(
      `Be connected to ${OTHER} without asking`,
    );
    expect(await invoke(ID, 'x', {}, OTHER)).toBe(1);

    await install({ version: '1.1.0' });
    expect((await failure(invoke(ID, 'x', {}, OTHER))).code).toBe(4100);
  });

  it('disables, enables, and removes with all that the snap had', async () => {
    const { snaps, run, ask, kept, wallet, user } = await withSnap({
      snap_manageState: {},
      snap_dialog: {},
      'endowment:ethereum-provider': {},
    });
    await ask('snap_setState', { value: { a: 1 } });
    await ask('snap_setState', { value: { a: 2 }, encrypted: false });
    await run("() => ethereum.request({ method: 'eth_requestAccounts' })");
    const asked = user.next();
    const open = failure(
      run(
        `() => ethereum.request({ method: 'wallet_requestPermissions', params: [{ eth_accounts: {} }] })`,
      ),
    );
    await asked;

    await snaps.disable(ID);
    expect((await open).message).toContain('was disabled');
    expect((await failure(ask('snap_getState'))).message).toContain(
      'is disabled',
    );
    expect(wallet.confirmations.list()).toEqual([]);
    await snaps.enable(ID);
    expect(await ask('snap_getState')).toEqual({ a: 1 });

    await snaps.remove(ID);
    expect(snaps.list()).toEqual([]);
    expect(wallet.permissions.origins()).toEqual([]);
    expect(JSON.stringify([...kept.items])).not.toContain(ID);
  });

  it('names what is wrong with any input', async () => {
    const { snaps, request } = await setUp();
    for (const bad of [
      undefined,
      null,
      7,
      1n,
      'x',
      [7],
      { x: 1 },
      Symbol.iterator,
    ]) {
      for (const method of Object.keys(snaps).filter(
        (name) => !name.startsWith('list'),
      )) {
        const isAccount = method === 'deleteAccount' && bad === 'x';
        expect(await failure(snaps[method](bad, bad))).toMatchObject({
          name: 'KeyringError',
          code: isAccount ? 'unknown-account' : 'invalid-input',
        });
      }
      expect(() => snapHost(bad)).toThrow(
        expect.objectContaining({ code: 'invalid-input' }),
      );
    }
    expect(() => workerRuntime({ memoryLimit: 1 })).toThrow('memoryLimit');
    for (const params of [
      undefined,
      {},
      [],
      { 'npm:a@1': {} },
      { [DAPP]: {} },
      { [ID]: { version: 'next' } },
    ]) {
      expect((await failure(request('wallet_requestSnaps', params))).code).toBe(
        -32602,
      );
    }
  });
});
