import {
  anvil,
  bending,
  CONTRACT,
  nonceOf,
  onChain,
  pauseMining,
  PAYMENT,
  REVERT,
  start,
  useAnvil,
} from '../../test/chain.js';
import { open, until } from '../../test/harness.js';

useAnvil();

describe('status', () => {
  it('is reverted for a transaction that was mined and failed', async () => {
    await anvil.rpc('anvil_setCode', CONTRACT, REVERT);
    const { send, reaches } = await start();
    expect(
      await reaches(await send({ to: CONTRACT, gas: 50_000 }), 'reverted'),
    ).toMatchObject({ blockNumber: '0x1' });
  });

  it('is replaced after a speed-up, which is flagged', async () => {
    await pauseMining();
    const { send, reaches, shown } = await start();
    const slow = await send();
    const fast = await send({ nonce: 0, gasPrice: 1e11 });
    await anvil.rpc('evm_mine');
    expect((await reaches(slow, 'replaced')).replacedBy).toBe(fast);
    expect(shown[1].alerts).toMatchObject([{ id: 'unusual-nonce' }]);
  });

  it('is replaced when another wallet takes the nonce', async () => {
    await pauseMining();
    const { send, reaches } = await start({ pollingInterval: 50 });
    const hash = await send();
    await anvil.rpc('eth_sendTransaction', {
      ...PAYMENT,
      nonce: '0x0',
      gasPrice: '0xffffffffff',
    });
    await anvil.rpc('evm_mine');
    expect((await reaches(hash, 'replaced')).replacedBy).toBeUndefined();
  });

  it('stays submitted when the node forgets it, as it is sent again', async () => {
    await pauseMining();
    const { send, records } = await start();
    const hash = await send();
    await anvil.rpc('anvil_dropTransaction', hash);
    await until(() => onChain(hash));
    expect(records.at(-1)).toMatchObject({ hash, status: 'submitted' });
  });

  it('is found out after a broadcast whose answer was lost', async () => {
    const garbled = bending(
      'eth_sendRawTransaction',
      async (pass) => (await pass()) && { result: 'noise' },
    );
    const { send, reaches, records } = await start({ fetch: garbled });
    const { code, data } = await send().catch((error) => error);
    await reaches(data.hash, 'confirmed');
    expect([code, records[1].status]).toEqual([4901, 'uncertain']);
  });

  it('reaches the dapp though the wallet locks during the broadcast', async () => {
    const parts = await start({
      fetch: bending('eth_sendRawTransaction', () => parts.controller.lock()),
    });
    expect(await nonceOf(await parts.send())).toBe(0);
  });

  it('is followed by the next wallet, and no more by a destroyed one', async () => {
    await pauseMining();
    let calls = 0;
    const first = await start({
      fetch: (...args) => {
        calls += 1;
        return fetch(...args);
      },
    });
    const hash = await first.send();
    await first.wallet.destroy();
    const before = calls;
    const { reaches } = await start(first.kept, open);
    await anvil.rpc('evm_mine');
    await reaches(hash, 'confirmed');
    expect(calls).toBe(before);
  });
});
