import { startAnvil } from '../../../scripts/anvil.js';
import { A0, K } from '../../../test/support/wallets.js';
import { connected, destroyAll, until } from './harness.js';

export const PAYMENT = { from: A0, to: K, value: '0x1' };
export const CONTRACT = `0x${'22'.repeat(20)}`;
export const REVERT = '0x60ff5f5360015ffd';

export let anvil;

/** Gives each test its own node. A snapshot would not do: a block that is being mined can outlive `evm_revert`. */
export function useAnvil() {
  beforeEach(async () => {
    anvil = await startAnvil();
  });
  afterEach(async () => {
    await destroyAll();
    await anvil.stop();
  });
}

export async function start(options, make = connected) {
  const parts = await make({ url: anvil.url, fetch, ...options });
  const records = parts.heard('Wallet:transactionStatus');
  return {
    ...parts,
    records,
    send: (fields) =>
      parts.dapp('eth_sendTransaction', { ...PAYMENT, ...fields }),
    reaches: (hash, status) =>
      until(() =>
        records.find(
          (record) => record.hash === hash && record.status === status,
        ),
      ),
  };
}

export const onChain = (hash) => anvil.rpc('eth_getTransactionByHash', hash);
export const nonceOf = async (hash) => Number((await onChain(hash)).nonce);
export const pauseMining = () => anvil.rpc('evm_setAutomine', false);

/** A `fetch` that lets `answer` stand in for the node on one method. */
export const bending = (method, answer) => async (url, init) => {
  const call = JSON.parse(init.body);
  const reply =
    call.method === method && (await answer(() => fetch(url, init)));
  return reply
    ? Response.json({ jsonrpc: '2.0', id: call.id, ...reply })
    : fetch(url, init);
};
