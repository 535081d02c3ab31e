import {
  getBytes,
  Interface,
  parseUnits,
  toBeHex,
  toQuantity,
  Transaction,
} from 'ethers';

import { startAnvil } from '../../../scripts/anvil.js';
import { derived, PHRASE } from '../../../test/support/wallets.js';
import { GasPricesService } from '../src/index.js';
import { fetchDataFee } from '../src/internal.js';
import {
  breakConnection,
  CHAIN,
  gateway,
  inTurn,
  passOn,
  RATE_LIMIT,
  rateLimit,
} from './gateway.js';
import { refusal } from './node.js';

const gwei = (amount) => toQuantity(parseUnits(String(amount), 'gwei'));
const { address } = derived(0);
const nodes = {};
let snapshot;

beforeAll(async () => {
  const start = async (...flags) =>
    startAnvil(['--mnemonic', PHRASE, '--no-mining', ...flags]);
  nodes.london = await start();
  nodes.zeroBaseFee = await start('--base-fee', '0');
  nodes.berlin = await start('--hardfork', 'berlin');
});
afterAll(async () =>
  Promise.all(Object.values(nodes).map(async (node) => node.stop())),
);
beforeEach(async () => {
  snapshot = await nodes.london.rpc('evm_snapshot');
});
afterEach(async () => nodes.london.rpc('evm_revert', snapshot));

const fetchFees = async (node, faults) =>
  gateway(node, faults).connect(GasPricesService).fetchFees(CHAIN);

async function mineTransfer(node, { maxFeePerGas, maxPriorityFeePerGas }) {
  const hash = await node.rpc('eth_sendTransaction', {
    from: address,
    to: address,
    maxFeePerGas,
    maxPriorityFeePerGas,
  });
  await node.rpc('evm_mine');
  return node.rpc('eth_getTransactionReceipt', hash);
}

describe('suggested fees', () => {
  const HUGE = { maxFeePerGas: gwei(6000), maxPriorityFeePerGas: gwei(5000) };

  it.each([0, 2])(
    'ignore one tip of 5,000 gwei, %i empty blocks later',
    async (count) => {
      await mineTransfer(nodes.london, HUGE);
      await nodes.london.rpc('anvil_mine', toQuantity(count));
      const { low, high } = await fetchFees(nodes.london);
      expect(low.maxPriorityFeePerGas).toBe(gwei(1));
      const receipt = await mineTransfer(nodes.london, high);
      expect(Number(receipt.effectiveGasPrice)).toBeLessThan(3e9);
    },
  );

  it('do not fall back on that tip when the node cannot suggest one', async () => {
    await mineTransfer(nodes.london, HUGE);
    await expect(
      fetchFees(nodes.london, { eth_maxPriorityFeePerGas: rateLimit }),
    ).rejects.toMatchObject(RATE_LIMIT.error);
  });

  it("keep to the node's minimum", async () => {
    await mineTransfer(nodes.london, {
      maxFeePerGas: gwei(5),
      maxPriorityFeePerGas: gwei(1),
    });
    const { low } = await fetchFees(nodes.london, {
      eth_maxPriorityFeePerGas: () => ({ result: gwei(25) }),
    });
    expect(low.maxPriorityFeePerGas).toBe(gwei(25));
  });

  it('have a tip when the node suggests none', async () => {
    const zero = () => ({ result: '0x0' });
    const { low } = await fetchFees(nodes.london, {
      eth_maxPriorityFeePerGas: zero,
      eth_gasPrice: zero,
    });
    expect(low.maxPriorityFeePerGas).toBe(gwei(0.001));
  });

  it.each([0, 500])(
    'stay at a gas price of %i gwei after a send, where the base fee is zero',
    async (amount) => {
      const node = nodes.zeroBaseFee;
      const price = gwei(amount);
      const faults = {
        eth_gasPrice: () => ({ result: price }),
        eth_maxPriorityFeePerGas: () => ({ result: gwei(1) }),
      };
      const before = await node.rpc('evm_snapshot');
      await mineTransfer(node, {
        maxFeePerGas: price,
        maxPriorityFeePerGas: price,
      });
      const { low } = await fetchFees(node, faults);
      await node.rpc('evm_revert', before);
      expect(low).toEqual({
        gasPrice: price,
        maxFeePerGas: price,
        maxPriorityFeePerGas: price,
      });
    },
  );

  it("name the next block's base fee", async () => {
    await nodes.london.rpc('evm_mine');
    const { baseFee } = await fetchFees(nodes.london);
    await nodes.london.rpc('evm_mine');
    const block = await nodes.london.rpc(
      'eth_getBlockByNumber',
      'latest',
      false,
    );
    expect(baseFee).toBe(block.baseFeePerGas);
  });
});

describe('whether a chain has EIP-1559', () => {
  it('is true with a base fee of zero', async () => {
    const fees = await fetchFees(nodes.zeroBaseFee);
    expect(fees).toMatchObject({ isEip1559: true, baseFee: '0x0' });
    expect(await mineTransfer(nodes.zeroBaseFee, fees.low)).toMatchObject({
      status: '0x1',
      type: '0x2',
    });
  });

  it.each([
    ['a strange error', () => refusal('oops')],
    ['no such method', () => refusal('Method not found', -32601)],
    ['null', () => ({ result: null })],
    ['a rate limit that passes', inTurn(rateLimit, passOn)],
  ])('follows the chain when the history is %s', async (_name, fault) => {
    const faults = { eth_feeHistory: fault };
    expect(await fetchFees(nodes.london, faults)).toMatchObject({
      isEip1559: true,
      low: { maxPriorityFeePerGas: gwei(1) },
    });
    const legacy = await fetchFees(nodes.berlin, faults);
    expect([legacy.isEip1559, legacy.baseFee]).toEqual([false, undefined]);
  });

  it.each([
    [{ eth_feeHistory: rateLimit }, RATE_LIMIT.error],
    [{ eth_getBlockByNumber: rateLimit }, RATE_LIMIT.error],
    [
      {
        eth_feeHistory: () => refusal('oops'),
        eth_getBlockByNumber: breakConnection,
      },
      { reason: 'network' },
    ],
    [
      {
        eth_feeHistory: () => refusal('oops'),
        eth_getBlockByNumber: () => ({ result: null }),
      },
      { reason: 'invalid-response' },
    ],
  ])('is not guessed when the node cannot say (%#)', async (faults, error) => {
    await expect(fetchFees(nodes.zeroBaseFee, faults)).rejects.toMatchObject(
      error,
    );
  });
});

describe('fetchDataFee', () => {
  const OP_STACK = '0x420000000000000000000000000000000000000F';
  const SCROLL = '0x5300000000000000000000000000000000000002';
  const abi = new Interface([
    'function getL1Fee(bytes)',
    'function getOperatorFee(uint256)',
  ]);
  const unsigned = (type = 2) =>
    Transaction.from({
      type,
      chainId: CHAIN,
      nonce: 7,
      to: address,
      gasLimit: 54_321,
      data: '0x1234',
    }).unsignedSerialized;

  /** Has a contract at `oracle`, whose functions are decoded by ethers and given to `functions`. */
  const withOracle = (oracle, functions) =>
    gateway(nodes.london, {
      eth_call: async (forward, { params: [{ to, data }] }) => {
        if (to !== oracle) {
          return forward();
        }
        const { name, args } = abi.parseTransaction({ data });
        const result =
          functions[name]?.(args[0]) ?? refusal('execution reverted', 3);
        return typeof result === 'object'
          ? result
          : { result: toBeHex(result, 32) };
      },
    }).call;

  it('is undefined on a chain that is no rollup', async () => {
    expect(
      await fetchDataFee(gateway(nodes.london).call, unsigned()),
    ).toBeUndefined();
  });

  it.each([0, 1, 2])(
    'adds the operator fee for the gas limit of a type %i transaction',
    async (type) => {
      const call = withOracle(OP_STACK, {
        getL1Fee: (bytes) => (bytes === unsigned(type) ? 1_000_000n : 0n),
        getOperatorFee: (gas) => gas,
      });
      expect(await fetchDataFee(call, getBytes(unsigned(type)))).toBe(
        1_054_321n,
      );
    },
  );

  it('has no operator fee where the oracle has no such function', async () => {
    expect(
      await fetchDataFee(
        withOracle(OP_STACK, { getL1Fee: () => 5n }),
        unsigned(),
      ),
    ).toBe(5n);
  });

  it('allows for the signature on Scroll, whose oracle counts only the bytes given', async () => {
    const call = withOracle(SCROLL, {
      getL1Fee: (bytes) => getBytes(bytes).length,
    });
    const signed = await derived(0).signTransaction(
      Transaction.from(unsigned()),
    );
    const excess =
      Number(await fetchDataFee(call, unsigned())) - getBytes(signed).length;
    expect(excess).toBeGreaterThanOrEqual(0);
    expect(excess).toBeLessThan(4);
  });

  it.each([
    [{ getL1Fee: rateLimit }, RATE_LIMIT.error],
    [{ getL1Fee: () => 5n, getOperatorFee: rateLimit }, RATE_LIMIT.error],
    [{}, { code: 3 }],
    [{ getL1Fee: () => ({ result: null }) }, { reason: 'invalid-response' }],
  ])('rejects when the node cannot say (%#)', async (functions, error) => {
    await expect(
      fetchDataFee(withOracle(OP_STACK, functions), unsigned()),
    ).rejects.toMatchObject(error);
  });
});
