import {
  BrowserProvider,
  Contract,
  parseEther,
  verifyMessage,
  verifyTypedData,
} from 'ethers';
import {
  createWalletClient,
  custom,
  publicActions,
  recoverMessageAddress,
  recoverTypedDataAddress,
} from 'viem';
import { foundry, optimism } from 'viem/chains';

import { startAnvil } from '../../../scripts/anvil.js';
import { A0, derived } from '../../../test/support/wallets.js';
import { destroyAll, unlocked, until } from '../test/harness.js';

const ME = derived(0).address;
const TO = `0x${'11'.repeat(20)}`;
const domain = { name: 'Mail', version: '1', chainId: 31337 };
const types = {
  Mail: [
    { name: 'to', type: 'address' },
    { name: 'amounts', type: 'uint256[]' },
  ],
};
const message = { to: TO, amounts: [1n, 2n ** 200n] };

let anvil;
beforeAll(async () => {
  anvil = await startAnvil();
});
afterEach(destroyAll);
afterAll(() => anvil.stop());

const start = () => unlocked({ url: anvil.url, fetch });

describe('with viem', () => {
  const clientOn = (provider) =>
    createWalletClient({
      account: ME,
      chain: foundry,
      transport: custom(provider),
      pollingInterval: 10,
    }).extend(publicActions);

  it('connects, signs, sends and switches chain', async () => {
    const { provider, shown } = await start();
    const client = clientOn(provider);
    expect(await client.requestAddresses()).toEqual([ME]);

    let signature = await client.signMessage({ message: 'héllo' });
    expect(await recoverMessageAddress({ message: 'héllo', signature })).toBe(
      ME,
    );
    const typed = { domain, types, primaryType: 'Mail', message };
    signature = await client.signTypedData(typed);
    expect(await recoverTypedDataAddress({ ...typed, signature })).toBe(ME);

    const before = await client.getBalance({ address: TO });
    const hash = await client.sendTransaction({ to: TO, value: 5n });
    expect((await client.waitForTransactionReceipt({ hash })).status).toBe(
      'success',
    );
    expect(await client.getBalance({ address: TO })).toBe(before + 5n);

    await client.switchChain(optimism);
    expect(await client.getChainId()).toBe(10);
    expect(shown.map(({ type }) => type)).toEqual([
      'connect',
      'message',
      'typed-data',
      'transaction',
      'switch-chain',
    ]);
  });

  it('is understood when the user refuses', async () => {
    const { provider, user } = await start();
    user.answer = ({ onCancel }) => onCancel();
    await expect(clientOn(provider).requestAddresses()).rejects.toMatchObject({
      name: 'UserRejectedRequestError',
    });
  });

  it('tells why a transaction was refused', async () => {
    const client = clientOn((await start()).provider);
    await client.requestAddresses();
    await expect(client.sendTransaction({ value: 1n })).rejects.toThrow(
      '`to` is missing',
    );
  });

  it('lets a batch of calls fall back to transactions', async () => {
    const { provider, shown } = await start();
    const client = clientOn(provider);
    await client.requestAddresses();
    await client.sendCalls({
      calls: [{ to: TO }, { to: TO }],
      experimental_fallback: true,
    });
    expect(shown.map(({ type }) => type).join()).toBe(
      'connect,transaction,transaction',
    );
  });
});

describe('with ethers', () => {
  let browser;
  const signerOn = (provider) => {
    // ethers leaves a failed poll unhandled, so one that outlives the wallet gets no answer.
    const request = (call) =>
      provider
        .request(call)
        .catch((error) =>
          error.code === 4900
            ? new Promise(() => undefined)
            : Promise.reject(error),
        );
    browser = new BrowserProvider({ request }, undefined, {
      pollingInterval: 10,
      cacheTimeout: -1,
    });
    return browser.getSigner();
  };

  it('connects, signs and sends', async () => {
    const signer = await signerOn((await start()).provider);
    expect(verifyMessage('hi', await signer.signMessage('hi'))).toBe(ME);
    const signature = await signer.signTypedData(domain, types, message);
    expect(verifyTypedData(domain, types, message, signature)).toBe(ME);
    const sent = await signer.sendTransaction({
      to: TO,
      value: parseEther('1'),
    });
    expect(await sent.wait()).toMatchObject({ status: 1, from: ME });
  });

  it('is understood when the user refuses', async () => {
    const { provider, user } = await start();
    const signer = await signerOn(provider);
    user.answer = ({ onCancel }) => onCancel();
    await expect(signer.signMessage('hi')).rejects.toMatchObject({
      code: 'ACTION_REJECTED',
    });
  });

  it('hears contract events, though filters are not forwarded', async () => {
    const signer = await signerOn((await start()).provider);
    const address = `0x${'22'.repeat(20)}`;
    const contract = new Contract(address, ['event Ping()'], browser);
    const topic = contract.interface.getEvent('Ping').topicHash.slice(2);
    await anvil.rpc('anvil_setCode', address, `0x7f${topic}5f5fa100`);
    let pings = 0;
    await contract.on('Ping', () => (pings += 1));
    await until(async () => {
      await signer.sendTransaction({ from: A0, to: address });
      return pings;
    });
    expect(pings).toBeGreaterThan(0);
    await contract.removeAllListeners();
  });
});
