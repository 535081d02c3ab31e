import { A0, K } from '../../../../test/support/wallets.js';
import { anvil, PAYMENT, useAnvil } from '../../../wallet/test/chain.js';
import { DAPP } from '../../../wallet/test/harness.js';
import { sleep, until } from '../../test/harness.js';
import { PLUGIN, withPlugins } from '../../test/plugins.js';

useAnvil();

/** A plugin's log is how it reports without being called. */
async function listening(options) {
  const heard = [];
  const polls = [];
  const parts = await withPlugins({
    url: anvil.url,
    fetch: async (url, init) => {
      if (init.body.includes('eth_blockNumber')) {
        polls.push(url);
      }
      return fetch(url, init);
    },
    ...options,
    host: { onLog: ({ text }) => heard.push(text), ...options?.host },
  });
  const hears = (text) => until(() => heard.includes(text));
  return { ...parts, heard, hears, polls };
}

async function alertsOnPayment({ request, shown }, fields) {
  await request('eth_requestAccounts');
  await request('eth_sendTransaction', [{ ...PAYMENT, ...fields }]);
  return shown.at(-1).alerts.filter(({ id }) => id.startsWith('address-audit'));
}

describe("a plugin's events", () => {
  it('tell of transactions and networks, as far as they were granted', async () => {
    const parts = await listening();
    const code = `
      wallet.onMetaMaskEvent('newUnapprovedTx', ({ txParams }) => console.log(NAME, txParams.from, txParams.to));
      wallet.onMetaMaskEvent('tx:status-update', (id, status) => console.log(NAME, status));
      wallet.onMetaMaskEvent('networkDidChange', (chainId) => console.log(NAME, chainId));
      wallet.on('accountsChanged', (accounts) => console.log(NAME, accounts[0]));`;
    await parts.install(
      code.replaceAll('NAME', '"barred"'),
      [],
      'http://localhost:1/package.json',
    );
    await parts.install(code.replaceAll('NAME', '"granted"'), [
      'metamask_newUnapprovedTx',
      'metamask_tx:status-update',
      'metamask_networkDidChange',
    ]);
    await alertsOnPayment(parts);
    await parts.hears('granted confirmed');
    await parts.wallet.setChain(DAPP, 10);
    await parts.send('eth_requestAccounts');
    await parts.hears(`granted ${A0}`);
    expect(
      parts.heard.filter((text) => /^(granted|barred)/u.test(text)),
    ).toEqual(
      ['unapproved', `${A0} ${K}`, 'submitted', 'confirmed', '0xa', A0].map(
        (text) => `granted ${text}`,
      ),
    );
  });

  it('outlast the idle stop and a restart of the wallet', async () => {
    const first = await listening({ host: { idleTime: 20 } });
    await first.install(`wallet.onUnlock(() => console.log('unlocked'));`);
    await first.install('', [], 'http://localhost:1/package.json');
    await until(() => first.sandboxes.running.size === 1);
    await sleep(100);
    await first.lock();
    await first.unlock();
    await first.hears('unlocked');
    expect(first.sandboxes.started).toBe(2);
    const second = await listening({ previous: first });
    await second.unlock();
    await second.hears('unlocked');
    expect(second.heard).toEqual(['unlocked']);
  });

  it('start a listener again that was stopped for looping in a timer', async () => {
    const parts = await listening({
      host: { idleTime: 20, requestTime: 2000 },
    });
    await parts.install(`wallet.onUnlock(() => console.log('unlocked'));`);
    await parts.run('() => void setTimeout(() => { for (;;); })');
    await until(() => parts.sandboxes.running.size === 0);
    await parts.lock();
    await parts.unlock();
    await parts.hears('unlocked');
    expect(parts.sandboxes.started).toBe(2);
  });

  it('poll for blocks only while a plugin listens', async () => {
    const { install, run, hears, heard, polls, snaps, wallet } =
      await listening();
    const staysQuiet = async () => {
      await sleep(50);
      polls.length = 0;
      await sleep(100);
      expect(polls).toEqual([]);
    };
    const listen = () =>
      run(`() => wallet.onMetaMaskEvent('latest', console.log)`);
    await install('', ['metamask_latest']);
    await staysQuiet();
    await listen();
    await hears('0x0');
    await anvil.rpc('evm_mine');
    await hears('0x1');
    expect(heard).toEqual(['0x0', '0x1']);
    await snaps.disable(PLUGIN);
    await staysQuiet();
    await snaps.enable(PLUGIN);
    await listen();
    await until(() => polls.length > 0);
    await wallet.destroy();
    await staysQuiet();
  });
});

describe('an audit', () => {
  it('shows, as text, on the very transaction that it answers', async () => {
    const parts = await listening();
    await parts.install(
      `wallet.onMetaMaskEvent('newUnapprovedTx', ({ txParams }) => {
        wallet.send('eth_getCode', [txParams.to, 'latest']).then(() => {
          wallet.addAddressAudit({ address: txParams.to, auditor: '<b>A</b>', status: 'warning', message: 'No\\u202e' });
        });
      });`,
      ['addAddressAudit', 'metamask_newUnapprovedTx'],
    );
    const [alert, ...others] = await alertsOnPayment(parts);
    expect(others).toEqual([]);
    expect(alert.severity).toBe('warning');
    expect(alert.content.map(({ value }) => value)).toEqual([
      PLUGIN,
      '<b>A</b>',
      expect.stringMatching(/^No[^\u202e]+$/u),
    ]);
  });

  it('is kept for its address alone, and a failed check is told', async () => {
    const parts = await listening();
    await parts.install('', ['addAddressAudit', 'metamask_newUnapprovedTx']);
    const address = `0x${K.slice(2).toUpperCase()}`;
    await parts.send('addAddressAudit', [
      { address, auditor: 'A', status: 'approval', message: 'Fine' },
    ]);
    expect(await alertsOnPayment(parts)).toMatchObject([{ severity: 'info' }]);
    expect(await alertsOnPayment(parts, { to: A0 })).toEqual([]);
    await parts.run(
      `() => wallet.onMetaMaskEvent('newUnapprovedTx', () => { throw 1; })`,
    );
    expect(await alertsOnPayment(parts, { to: A0 })).toMatchObject([
      { id: `address-audit-failed:${PLUGIN}`, severity: 'warning' },
    ]);
  });
});
