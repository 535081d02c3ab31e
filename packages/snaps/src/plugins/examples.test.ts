import { fileURLToPath } from 'node:url';

import { folderLoader } from 'keyward/snaps/node';

import { K } from '../../../../test/support/wallets.js';
import {
  anvil,
  CONTRACT,
  PAYMENT,
  useAnvil,
} from '../../../wallet/test/chain.js';
import { DAPP } from '../../../wallet/test/harness.js';
import { PLUGIN, withPlugins } from '../../test/plugins.js';

useAnvil();

async function withExample(name) {
  const folder = new URL(`../../../../examples/${name}`, import.meta.url);
  const load = folderLoader({ [PLUGIN]: fileURLToPath(folder) });
  const parts = await withPlugins({ url: anvil.url, fetch, host: { load } });
  await parts.enable();
  return parts;
}

describe('the example plugins', () => {
  it('greet a site', async () => {
    const { request, shown } = await withExample('hello-plugin');
    const hello = () =>
      request('wallet_invokePlugin', [PLUGIN, { method: 'hello' }]);
    expect([await hello(), await hello()]).toEqual([1, 2]);
    expect(shown.at(-1).content).toContainEqual({
      type: 'text',
      text: `Hello, ${DAPP}. This is visit 2.`,
    });
  });

  it('mint an asset, if the user agrees', async () => {
    const { wallet, snaps, user } = await withExample('custom-asset-plugin');
    const index = await wallet.providerFor(DAPP).requestIndex();
    const api = await index.getPluginApi(PLUGIN);
    const seen = [];
    await api.watch((balance) => seen.push(balance));
    expect(await api.mint(3)).toBe('3');
    user.answer = (confirmation) => confirmation.onCancel();
    expect(await api.mint(4)).toBe('3');
    expect(seen).toEqual(['3']);
    expect(await snaps.listPluginAssets()).toMatchObject([
      { pluginId: PLUGIN, symbol: 'ACORN', balance: '3' },
    ]);
  });

  it('audit recipients', async () => {
    const { request, shown } = await withExample('recipient-auditor-plugin');
    await anvil.rpc('anvil_setCode', CONTRACT, '0x00');
    await request('eth_requestAccounts');
    for (const [to, severity, words] of [
      [K, 'info', /holds no code/u],
      [CONTRACT, 'warning', /a contract/u],
      [`0x${'dead'.padStart(40, '0')}`, 'warning', /is a burn/u],
    ]) {
      await request('eth_sendTransaction', [{ ...PAYMENT, to }]);
      const alert = shown
        .at(-1)
        .alerts.find(({ id }) => id === `address-audit:${PLUGIN}`);
      expect(alert.severity).toBe(severity);
      expect(alert.content.at(-1).value).toMatch(words);
    }
  });
});
