import { Transaction } from 'ethers';

import { K } from '../../../../test/support/wallets.js';
import {
  anvil,
  bending,
  nodeError,
  nonceOf,
  onChain,
  pauseMining,
  PAYMENT,
  start,
  useAnvil,
} from '../../test/chain.js';
import { open, outcome, until } from '../../test/harness.js';

useAnvil();

const SEND = 'eth_sendRawTransaction';

const statuses = (records) => records.map(({ status }) => status);

describe('a transaction that got through', () => {
  it('succeeds though a gateway repeats it once it is mined', async () => {
    const { send, reaches } = await start({
      fetch: bending(SEND, async (pass) => {
        const { result } = await (await pass()).json();
        await until(() => anvil.rpc('eth_getTransactionReceipt', result));
      }),
    });
    const hash = await send();
    await reaches(hash, 'confirmed');
    expect(await onChain(hash)).toMatchObject({ to: K, nonce: '0x0' });
  });

  it.each(['request timed out', 'words that no list has'])(
    'succeeds though the gateway answers "%s"',
    async (message) => {
      const { send } = await start({
        fetch: bending(
          SEND,
          async (pass) => (await pass()) && nodeError(message),
        ),
      });
      expect(await nonceOf(await send())).toBe(0);
    },
  );

  it('is named to the dapp, and followed by the next wallet, if this one stops first', async () => {
    let hash;
    const first = await start({
      fetch: bending(SEND, async (pass) => {
        hash = (await (await pass()).json()).result;
        await first.wallet.destroy();
      }),
    });
    const error = await first.send().catch((reason) => reason);
    expect(error).toMatchObject({ code: 4900, data: { hash } });
    const { reaches } = await start(first.kept, open);
    expect(await reaches(hash, 'confirmed')).toMatchObject({ nonce: '0x0' });
  });

  it('keeps its nonce though its answer was lost and the node’s count lags', async () => {
    await pauseMining();
    let sends = 0;
    const lagging = bending('eth_getTransactionCount', () => ({
      result: '0x0',
    }));
    const garbling = bending(
      SEND,
      async (pass) => (await pass()) && { result: 'noise' },
    );
    const { send } = await start({
      pollingInterval: 60_000,
      fetch: (url, init) =>
        init.body.includes(SEND) && (sends += 1) === 1
          ? garbling(url, init)
          : lagging(url, init),
    });
    expect(await outcome(send())).toBe(4901);
    expect(await nonceOf(await send({ value: '0x2' }))).toBe(1);
  });
});

describe('a transaction that the node does not hold', () => {
  it('is uncertain if a gateway gave up waiting', async () => {
    const { send, reaches, records } = await start({
      fetch: bending(SEND, () => nodeError('context deadline exceeded')),
    });
    const { code, data } = await send().catch((error) => error);
    expect(code).toBe(4901);
    await reaches(data.hash, 'dropped');
    expect(statuses(records)).toEqual(['unapproved', 'uncertain', 'dropped']);
  });

  it('has failed if the node refused it, and is not kept', async () => {
    const { send, records, kept } = await start();
    await expect(
      send({ gas: 21_000, value: `0x${'f'.repeat(30)}` }),
    ).rejects.toThrow(/insufficient funds/iu);
    expect(statuses(records)).toEqual(['unapproved', 'failed']);
    await until(() =>
      ['[]', undefined].includes(
        kept.storage.items.get('keyward:transactions'),
      ),
    );
  });

  it.each([
    ['unknown error', 1],
    ['INTERNAL_ERROR: insufficient funds', 0],
    ['INTERNAL_ERROR: could not replace existing tx', 1],
    ['INTERNAL_ERROR: existing tx with same hash', 1],
    ['OldNonce', 1],
  ])(
    'goes on, if sending it again meets "%s", at nonce %i',
    async (message, nonce) => {
      await pauseMining();
      let isRefusing = false;
      const { dapp, send } = await start({
        pollingInterval: 60_000,
        fetch: bending(SEND, () => isRefusing && nodeError(message)),
      });
      await anvil.rpc('anvil_dropTransaction', await send());
      isRefusing = true;
      const next = Transaction.from(await dapp('eth_signTransaction', PAYMENT));
      expect(next.nonce).toBe(nonce);
    },
  );
});
