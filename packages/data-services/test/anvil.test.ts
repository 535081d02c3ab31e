import { keccak256 } from 'ethers';

import { startAnvil } from '../../../scripts/anvil.js';
import {
  addresses,
  addressOf,
  created,
  derived,
  PHRASE,
} from '../../../test/support/wallets.js';
import {
  AccountActivityService,
  GasPricesService,
  RpcService,
} from '../src/index.js';
import { setup, transportError, useNock } from './node.js';

useNock();

const CHAIN = 31337;
let anvil;

beforeAll(async () => {
  anvil = await startAnvil(['--accounts', '1', '--mnemonic', PHRASE]);
});
afterAll(async () => anvil.stop());

const on = (Service, options = {}, node = anvil) =>
  setup(Service, { chains: [{ chainId: CHAIN, rpcUrl: node.url }], ...options })
    .service;

async function transfer(fees, node = anvil) {
  const { address } = derived(0);
  const nonce = Number(
    await node.rpc('eth_getTransactionCount', address, 'pending'),
  );
  const raw = await derived(0).signTransaction({
    chainId: CHAIN,
    to: address,
    gasLimit: 21_000,
    nonce,
    ...fees,
  });
  return { method: 'eth_sendRawTransaction', params: [raw] };
}

async function statusOf(hash, node = anvil) {
  await node.rpc('evm_mine');
  return (await node.rpc('eth_getTransactionReceipt', hash))?.status;
}

describe('on anvil', () => {
  it.each(['low', 'average', 'high'])(
    'a transaction with the %s fees is mined',
    async (level) => {
      const fees = await on(GasPricesService).fetchFees(CHAIN);
      expect(fees.isEip1559).toBe(true);
      const { gasPrice, ...dynamic } = fees[level];
      for (const fields of [dynamic, { gasPrice, type: 0 }]) {
        expect(
          await statusOf(
            await on(RpcService).request(CHAIN, await transfer(fields)),
          ),
        ).toBe('0x1');
      }
    },
  );

  it('a chain from before EIP-1559 gets a price that is mined', async () => {
    const berlin = await startAnvil(['--hardfork', 'berlin']);
    try {
      const { isEip1559, low } = await on(
        GasPricesService,
        {},
        berlin,
      ).fetchFees(CHAIN);
      expect(isEip1559).toBe(false);
      const send = await transfer({ gasPrice: low.gasPrice, type: 0 }, berlin);
      expect(
        await statusOf(
          await on(RpcService, {}, berlin).request(CHAIN, send),
          berlin,
        ),
      ).toBe('0x1');
    } finally {
      await berlin.stop();
    }
  });

  it('revert data comes back whole', async () => {
    const to = `0x${'77'.repeat(20)}`;
    // PUSH4 deadbeef, PUSH1 0, MSTORE, PUSH1 4, PUSH1 28, REVERT
    await anvil.rpc('anvil_setCode', to, '0x63deadbeef6000526004601cfd');
    await expect(
      on(RpcService).request(CHAIN, {
        method: 'eth_call',
        params: [{ to }, 'latest'],
      }),
    ).rejects.toMatchObject({
      name: 'RpcError',
      code: 3,
      data: '0xdeadbeef',
    });
  });

  it.each([
    ['waiting', false],
    ['mined', true],
  ])(
    'a send whose answer was lost gives the hash of the %s transaction',
    async (_state, isMined) => {
      await anvil.rpc('evm_setAutomine', false);
      let sent = 0;
      const lossy = async (url, init) => {
        const response = await fetch(url, init);
        sent += 1;
        if (sent > 1) {
          return response;
        }
        await (isMined && anvil.rpc('evm_mine'));
        throw new TypeError('fetch failed');
      };
      const send = await transfer({ gasPrice: 1e10, type: 0 });
      const hash = await on(RpcService, { fetch: lossy }).request(CHAIN, send);
      expect(hash).toBe(keccak256(send.params[0]));
      expect(await statusOf(hash)).toBe('0x1');
      await anvil.rpc('evm_setAutomine', true);
    },
  );

  it('discovery finds spent and funded accounts across gaps', async () => {
    await anvil.rpc('anvil_setNonce', derived(7).address, '0x1');
    for (const index of [26, 60]) {
      await anvil.rpc('anvil_setBalance', derived(index).address, '0x1');
    }
    const { hd } = await created();
    const { findUsed } = on(AccountActivityService);
    expect(await hd.discoverAccounts({ findUsed })).toEqual(
      [7, 26].map((index) => addressOf(derived(index))),
    );
  });

  it('discovery adds nothing when the node has stopped', async () => {
    const stopped = await startAnvil();
    await stopped.stop();
    const { controller, hd } = await created();
    const { findUsed } = on(AccountActivityService, {}, stopped);
    await expect(hd.discoverAccounts({ findUsed })).rejects.toMatchObject({
      cause: transportError('network'),
    });
    expect(addresses(controller)).toHaveLength(1);
  });
});
