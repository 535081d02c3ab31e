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

export const GWEI = 10n ** 9n;

export const alertIds = ({ alerts }) => alerts.map(({ id }) => id);

/** The text of one of a confirmation's alerts, with the values of its rows. */
export const alertText = ({ alerts }, id) =>
  alerts
    .find((alert) => alert.id === id)
    .content.map(({ text, value }) => text ?? value)
    .join(' | ');

export const nodeError = (message, code = -32000) => ({
  error: { code, message },
});

export const RATE_LIMIT = nodeError('project ID request rate exceeded', -32005);

export const pause = (milliseconds) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A `fetch` whose `rules` stand in for the node by method, and can be changed at any time. */
export function mockNode(rules = {}) {
  const calls = [];
  const mock = async (url, init) => {
    const { method, params } = JSON.parse(init.body);
    calls.push(method);
    const rule = rules[method] ?? rules.any;
    return bending(method, async (pass) => rule?.(params, pass))(url, init);
  };
  /** Resolves when the wallet has made so many more calls to `method`. */
  const hears = async (method, times) => {
    const count = () => calls.filter((name) => name === method).length;
    const before = count();
    await until(() => count() >= before + times);
  };
  return { fetch: mock, rules, hears };
}

/** Mines a block at this base fee. The next block's is an eighth less. */
export async function setBaseFee(wei) {
  await anvil.rpc('anvil_setNextBlockBaseFeePerGas', `0x${wei.toString(16)}`);
  await anvil.rpc('evm_mine');
}
