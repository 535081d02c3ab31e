import { afterEach, describe, expect, it } from '@jest/globals';

import { destroyAll as destroyPlugins } from '../../wallet/test/harness.js';
import { ADDRESS, ETHEREUM_SNAP, KEY } from '../test/accounts.js';
import {
  DAPP,
  destroyAll,
  failure,
  ID,
  OTHER,
  setUp,
  until,
  withSnap,
} from '../test/harness.js';
import { PLUGIN, withPlugins } from '../test/plugins.js';

afterEach(async () => {
  await Promise.all([destroyAll(), destroyPlugins()]);
});

const DIALOG = {
  method: 'snap_dialog',
  params: { type: 'confirmation', content: { type: 'text', value: 'Pay?' } },
};

const openIds = (wallet) => wallet.confirmations.list().map(({ id }) => id);

/** Cancels the site once `start` has led to a prompt, and gives what stays open. */
async function leftOpen({ wallet, user }, start) {
  const asked = user.next();
  const result = failure(start());
  await asked;
  wallet.cancelRequests(DAPP);
  expect((await result).code).toBe(4001);
  await new Promise((resolve) => setTimeout(resolve));
  return openIds(wallet);
}

describe('cancelling a site’s request', () => {
  it('closes the snap’s dialog, refuses its next, and lets it finish its work', async () => {
    const parts = await withSnap({ snap_dialog: {}, snap_manageState: {} });
    const { run, shown, user, ask } = parts;
    const code = `(input) => (async () => {
      const ask = () => snap.request(input).catch((error) => error.code);
      const value = [await ask(), await ask()];
      await snap.request({ method: 'snap_setState', params: { key: 'codes', value } });
    })()`;
    expect(await leftOpen(parts, () => run(code, DIALOG))).toEqual([]);
    await until(() =>
      [...parts.kept.items.keys()].some((key) => key.endsWith(`state:${ID}`)),
    );
    expect(await ask('snap_getState', {})).toEqual({ codes: [4001, 4001] });
    expect(shown).toHaveLength(1);

    user.answer = ({ onSubmit }) => onSubmit();
    expect(await ask(DIALOG.method, DIALOG.params)).toBe(true);
  });

  it.each([
    ['first', [DAPP, OTHER]],
    ['second', [OTHER, DAPP]],
  ])('spares another site’s dialog, if it asked %s', async (_, origins) => {
    const { wallet, user, connect, run } = await withSnap({ snap_dialog: {} });
    await connect(ID, undefined, OTHER);
    const calls = {};
    for (const origin of origins) {
      const asked = user.next();
      const code = '(input) => snap.request(input)';
      const result = run(code, DIALOG, ID, origin).catch((error) => error.code);
      calls[origin] = { result, dialog: await asked };
    }
    wallet.cancelRequests(DAPP);
    calls[OTHER].dialog.onSubmit();
    expect(await calls[OTHER].result).toBe(true);
    expect([await calls[DAPP].result, openIds(wallet)]).toEqual([4001, []]);
  });

  it('closes the dialog of a snap that the snap called', async () => {
    const parts = await withSnap({ wallet_snap: { 'npm:second': {} } });
    await parts.install({
      id: 'npm:second',
      permissions: { snap_dialog: {}, 'endowment:rpc': { snaps: true } },
    });
    const params = { code: '(input) => snap.request(input)', input: DIALOG };
    const start = () =>
      parts.ask('wallet_invokeSnap', {
        snapId: 'npm:second',
        request: { method: 'run', params },
      });
    expect(await leftOpen(parts, start)).toEqual([]);
  });

  it('closes the snap’s prompt to unlock', async () => {
    const parts = await withSnap({ snap_getEntropy: {} });
    await parts.controller.lock();
    const start = () => parts.ask('snap_getEntropy', { version: 1 });
    expect(await leftOpen(parts, start)).toEqual([]);
  });

  it('closes a prompt of the snap’s provider', async () => {
    const parts = await withSnap({ 'endowment:ethereum-provider': {} });
    const start = () =>
      parts.run(`() => ethereum.request({ method: 'eth_requestAccounts' })`);
    expect(await leftOpen(parts, start)).toEqual([]);
  });

  it('closes the question whether to add an account', async () => {
    const parts = await setUp();
    await parts.install(ETHEREUM_SNAP);
    const start = () =>
      parts.request('wallet_invokeKeyring', {
        snapId: ID,
        request: {
          method: 'keyring_createAccount',
          params: { options: { privateKey: KEY } },
        },
      });
    expect(await leftOpen(parts, start)).toEqual([]);
  });

  it('closes the dialog of an account snap that is asked to sign', async () => {
    const parts = await setUp();
    await parts.install({
      permissions: { ...ETHEREUM_SNAP.permissions, snap_dialog: {} },
      bundle: `${ETHEREUM_SNAP.bundle};
        const inner = module.exports.onKeyringRequest;
        module.exports = { onKeyringRequest: async (call) => {
          if (call.request.method === 'keyring_submitRequest') await snap.request(${JSON.stringify(DIALOG)});
          return inner(call);
        } };`,
    });
    await parts.snaps.createAccount(ID, { privateKey: KEY });
    parts.user.answer = ({ onSubmit }) => onSubmit([ADDRESS]);
    await parts.request('eth_requestAccounts');
    const next = () =>
      new Promise((resolve) => {
        parts.user.answer = (shown) =>
          shown.type === 'snap-dialog' ? resolve() : shown.onSubmit();
      });
    const start = () => parts.request('personal_sign', ['hi', ADDRESS]);
    expect(await leftOpen({ ...parts, user: { next } }, start)).toEqual([]);
  });

  it('closes a plugin’s dialog, by either way of calling it', async () => {
    const parts = await withPlugins();
    await parts.install(
      `wallet.registerApiRequestHandler(() => ({ ask: () => wallet.send('confirm', ['Pay?']) }))`,
      ['confirm'],
    );
    const send = () => parts.send('confirm', ['Pay?']);
    expect(await leftOpen(parts, send)).toEqual([]);

    const index = await parts.provider.requestIndex();
    const api = await index.getPluginApi(PLUGIN);
    const asked = parts.user.next();
    const result = failure(api.ask());
    await asked;
    parts.wallet.cancelRequests(DAPP);
    await result;
    expect(openIds(parts.wallet)).toEqual([]);
  });
});
