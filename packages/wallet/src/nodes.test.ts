import { A0, K } from '../../../test/support/wallets.js';
import { anvil, nonceOf, PAYMENT, start, useAnvil } from '../test/chain.js';
import { outcome } from '../test/harness.js';

useAnvil();

const HEAVY = '0x0badc0de';

/** A node whose gateway gives up on heavy calls. */
const choking = async (url, init) =>
  init.body.includes(HEAVY)
    ? new Response('', { status: 504 })
    : fetch(url, init);

describe('an origin whose calls keep failing', () => {
  it('opens only its own circuit', async () => {
    const { dapp, other, send } = await start({ fetch: choking });
    await Promise.all(
      Array.from({ length: 5 }, () =>
        outcome(other('eth_call', { to: K, data: HEAVY }, 'latest')),
      ),
    );
    expect(await outcome(other('eth_blockNumber'))).toBe(4901);
    expect(await outcome(dapp('eth_blockNumber'))).toBe('0x0');
    expect(await nonceOf(await send())).toBe(0);
  });

  it('does not stop another’s transaction with its gas estimates', async () => {
    const { controller, other, send, user } = await start({ fetch: choking });
    const added = await controller.getKeyring({ account: A0 }).addAccounts(5);
    user.answer = ({ onSubmit }) => onSubmit(added);
    await other('eth_requestAccounts');
    await Promise.all(
      added.map((from) =>
        outcome(other('eth_sendTransaction', { from, to: K, data: HEAVY })),
      ),
    );
    expect(await nonceOf(await send())).toBe(0);
  });

  it('can still send what needs no estimate', async () => {
    const { dapp, send } = await start({ fetch: choking });
    await Promise.all(
      Array.from({ length: 5 }, () =>
        outcome(dapp('eth_call', { to: K, data: HEAVY }, 'latest')),
      ),
    );
    expect(await nonceOf(await send({ gas: 21_000 }))).toBe(0);
  });
});

it('goes on reporting status while another chain’s node is silent', async () => {
  const silentUrl = `${anvil.url}/?silent`;
  let isAsked;
  const asked = new Promise((resolve) => (isAsked = resolve));
  const { other, send, reaches, wallet } = await start({
    chains: [
      { chainId: 31337, rpcUrl: anvil.url },
      { chainId: 10, rpcUrl: silentUrl },
    ],
    fetch: async (url, init) => {
      const { id, method } = JSON.parse(init.body);
      if (url === silentUrl && method === 'eth_chainId') {
        return Response.json({ id, result: '0xa' });
      }
      if (url === silentUrl && method === 'eth_sendRawTransaction') {
        return Response.json({ id, result: `0x${'11'.repeat(32)}` });
      }
      return url === silentUrl && method === 'eth_getTransactionReceipt'
        ? new Promise(() => isAsked())
        : fetch(anvil.url, init);
    },
  });
  await other('eth_requestAccounts');
  await wallet.setChain('https://other.example', 10);
  await other('eth_sendTransaction', PAYMENT);
  await asked;
  expect(await reaches(await send(), 'confirmed')).toMatchObject({
    chainId: '0x7a69',
  });
});
