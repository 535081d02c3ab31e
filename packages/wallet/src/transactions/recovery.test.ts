import { readFileSync } from 'node:fs';

import { Transaction } from 'ethers';

import { A0, K } from '../../../../test/support/wallets.js';
import {
  alertIds,
  alertText,
  anvil,
  CONTRACT,
  mockNode,
  nodeError,
  nonceOf,
  onChain,
  pause,
  pauseMining,
  PAYMENT,
  RATE_LIMIT,
  start,
  useAnvil,
} from '../../test/chain.js';
import {
  DAPP,
  mapStorage,
  open,
  outcome,
  unlocked,
  until,
} from '../../test/harness.js';

useAnvil();

const SEND = 'eth_sendRawTransaction';
const ITEM = 'keyward:transactions';

const statusesOf = (records, hash) =>
  records.filter((record) => record.hash === hash).map(({ status }) => status);

describe('a transaction that the node has lost', () => {
  /** The node answers each later broadcast with `reply`. */
  async function lost(reply) {
    await pauseMining();
    const node = mockNode();
    const parts = await start({ fetch: node.fetch });
    const hash = await parts.send();
    const raw = await anvil.rpc('eth_getRawTransactionByHash', hash);
    node.rules[SEND] = ([bytes]) => bytes === raw && reply;
    await anvil.rpc('anvil_dropTransaction', hash);
    const mineElsewhere = async () => {
      await anvil.rpc(SEND, raw);
      await anvil.rpc('evm_mine');
    };
    return { ...parts, node, hash, mineElsewhere };
  }

  it('is still confirmed after it was dropped, and a retry is then warned of', async () => {
    const { send, reaches, records, shown, hash, mineElsewhere } = await lost(
      nodeError('txpool is full'),
    );
    await reaches(hash, 'dropped');
    await mineElsewhere();
    await reaches(hash, 'confirmed');
    expect(statusesOf(records, hash).slice(0, 2)).toEqual([
      'submitted',
      'dropped',
    ]);
    await send();
    expect(alertText(shown[1], 'possible-duplicate')).toContain(hash);
  });

  it('gives its nonce to a retry, which says so, so that only one can pay', async () => {
    const { send, reaches, shown, hash } = await lost(
      nodeError('transaction underpriced'),
    );
    await reaches(hash, 'dropped');
    const retry = await send({ gasPrice: 9e9 });
    expect([await nonceOf(retry), alertIds(shown[1])]).toEqual([
      0,
      ['replaces-dropped'],
    ]);
    await anvil.rpc('evm_mine');
    expect((await reaches(hash, 'replaced')).replacedBy).toBe(retry);
  });

  it('has the user asked again if it is mined while its retry is shown', async () => {
    const { send, reaches, user, hash, mineElsewhere } = await lost(
      nodeError('transaction underpriced'),
    );
    await reaches(hash, 'dropped');
    const result = outcome(send());
    const prompt = await user.next();
    await mineElsewhere();
    const again = user.next();
    prompt.onSubmit();
    expect(alertIds(await again)).toEqual(['possible-duplicate']);
    (await again).onCancel();
    expect(await result).toBe(4001);
  });

  it('keeps its nonce while the node limits the rate', async () => {
    const { send, records, hash, node } = await lost(RATE_LIMIT);
    await node.hears(SEND, 1);
    expect(await nonceOf(await send({ value: '0x2' }))).toBe(1);
    expect(statusesOf(records, hash)).toEqual(['submitted']);
  });

  it('is sent again by the next wallet, even while that is locked', async () => {
    const { wallet, kept, hash } = await lost(nodeError('txpool is full'));
    await wallet.destroy();
    const { reaches } = await start(kept, open);
    await until(() => onChain(hash));
    await anvil.rpc('evm_mine');
    await reaches(hash, 'confirmed');
  });

  it('is not judged by a node that has moved to another chain', async () => {
    const { node, records, hash } = await lost(nodeError('txpool is full'));
    node.rules.eth_chainId = () => ({ result: '0x1' });
    node.rules.eth_getTransactionCount = () => ({ result: '0x9' });
    await node.hears('eth_getTransactionCount', 6);
    expect(statusesOf(records, hash)).not.toContain('replaced');
  });
});

describe('a dropped transaction that the node would take again', () => {
  const swap = (deadline) => ({ to: CONTRACT, data: `0x12345678${deadline}` });

  /** Sends each, and has the node lose them and refuse them until `recover` is called. */
  async function dropped(...transactions) {
    await pauseMining();
    const node = mockNode();
    const parts = await start({ fetch: node.fetch });
    const hashes = [];
    for (const transaction of transactions) {
      hashes.push(await parts.send(transaction));
    }
    const refused = new Set(hashes);
    node.rules[SEND] = ([raw]) =>
      refused.has(Transaction.from(raw).hash) &&
      nodeError('insufficient funds for gas * price + value');
    await anvil.rpc('anvil_dropAllTransactions');
    await Promise.all(hashes.map((hash) => parts.reaches(hash, 'dropped')));
    return { ...parts, node, hashes, recover: (hash) => refused.delete(hash) };
  }

  it('goes before an unrelated transaction, which leaves its nonce alone', async () => {
    const { send, shown, hashes, recover } = await dropped(swap('01'));
    recover(hashes[0]);
    expect(await nonceOf(await send())).toBe(1);
    expect([await nonceOf(hashes[0]), alertIds(shown[1])]).toEqual([0, []]);
  });

  it('is held back for a retry with other arguments, which takes its nonce', async () => {
    const { send, user, node, hashes, recover } = await dropped(swap('01'));
    const retry = send(swap('02'));
    const prompt = await user.next();
    recover(hashes[0]);
    await node.hears('eth_blockNumber', 18);
    expect(await onChain(hashes[0])).toBeNull();
    prompt.onSubmit();
    expect(await nonceOf(await retry)).toBe(0);
  });

  it('is sent again once the user has refused the retry', async () => {
    const { send, user, hashes, recover } = await dropped(swap('01'));
    user.answer = (prompt) => prompt.onCancel();
    expect(await outcome(send(swap('02')))).toBe(4001);
    recover(hashes[0]);
    expect(await until(() => onChain(hashes[0]))).toMatchObject({
      to: CONTRACT,
    });
  });

  it('stays held back, across a restart, if its retry took an earlier nonce', async () => {
    const { send, wallet, kept, node, hashes, recover } = await dropped(
      PAYMENT,
      swap('01'),
    );
    expect(await nonceOf(await send(swap('02')))).toBe(0);
    await wallet.destroy();
    await anvil.rpc('evm_mine');
    recover(hashes[1]);
    await start({ ...kept, fetch: node.fetch }, open);
    await node.hears('eth_blockNumber', 6);
    expect(await onChain(hashes[1])).toBeNull();
  });
});

describe('a node whose index has let go of a mined transaction', () => {
  it.each([
    ['has the block', {}],
    ['lacks the block too', { eth_getBlockByNumber: () => ({ result: null }) }],
  ])('leaves it confirmed if it %s', async (_name, rules) => {
    const first = await start();
    await first.reaches(await first.send(), 'confirmed');
    await until(() => first.kept.storage.items.get(ITEM).includes('confirmed'));
    await first.wallet.destroy();
    await anvil.rpc('anvil_mine', 64);
    const { fetch } = mockNode({
      eth_getTransactionReceipt: () => ({ result: null }),
      eth_getTransactionByHash: () => ({ result: null }),
      ...rules,
    });
    const { wallet, records } = await start({ ...first.kept, fetch }, open);
    await until(() => records[0] ?? wallet.transactions.list()[0].isFinal);
    expect(wallet.transactions.list()).toMatchObject([
      { status: 'confirmed', blockNumber: '0x1', isFinal: true },
    ]);
  });
});

describe('a reorganisation', () => {
  async function undone(blocksOnTop) {
    const node = mockNode();
    const parts = await start({ fetch: node.fetch });
    const snapshot = await anvil.rpc('evm_snapshot');
    const hash = await parts.send();
    await parts.reaches(hash, 'confirmed');
    await anvil.rpc('anvil_mine', blocksOnTop);
    const undo = async () => {
      await anvil.rpc('evm_revert', snapshot);
      await pauseMining();
    };
    return { ...parts, node, hash, undo };
  }

  it('of 64 blocks takes the status back, and has the transaction sent again', async () => {
    const { node, undo, hash, records, reaches } = await undone(63);
    await node.hears('eth_blockNumber', 3);
    await undo();
    await until(() => onChain(hash));
    await anvil.rpc('evm_mine');
    await reaches(hash, 'uncertain');
    await until(() => statusesOf(records, hash).at(-1) === 'confirmed');
  });

  it('is followed across a restart, to the stranger that took the nonce', async () => {
    const { wallet, kept, undo, hash } = await undone(2);
    await wallet.destroy();
    await undo();
    await anvil.rpc('eth_sendTransaction', { ...PAYMENT, value: '0x2' });
    await anvil.rpc('evm_mine');
    const { reaches } = await start(kept, open);
    expect(await reaches(hash, 'replaced')).not.toHaveProperty('blockNumber');
  });

  it('is not looked for under 64 blocks, and the signed bytes are let go', async () => {
    const { wallet, kept } = await undone(64);
    await until(() => wallet.transactions.list()[0].isFinal);
    await until(() => !kept.storage.items.get(ITEM).includes('"raw"'));
  });
});

it('has a delegated account’s second transaction wait for its first', async () => {
  await anvil.rpc('anvil_setCode', A0, `0xef0100${CONTRACT.slice(2)}`);
  await pauseMining();
  const node = mockNode();
  const { send, shown, wallet } = await start({ fetch: node.fetch });
  await send();
  const second = send({ value: '0x2' });
  await node.hears('eth_getCode', 3);
  expect(shown).toHaveLength(1);
  // The first can still be sped up meanwhile.
  await wallet.transactions.speedUp(wallet.transactions.list()[0].id);
  await anvil.rpc('evm_mine');
  expect(await nonceOf(await second)).toBe(1);
});

it('lets a delegated account fill the gap that its pending transaction waits behind', async () => {
  await anvil.rpc('anvil_setCode', A0, `0xef0100${CONTRACT.slice(2)}`);
  const { send, reaches } = await start();
  await reaches(await send(), 'confirmed');
  const queued = await send({ nonce: 2 });
  expect(await nonceOf(await send({ value: '0x2' }))).toBe(1);
  await anvil.rpc('evm_mine');
  await reaches(queued, 'confirmed');
});

it('sends at once after an outage that polling ran into', async () => {
  await pauseMining();
  let failures;
  const { send } = await start({
    fetch: async (url, init) => {
      if (failures === undefined) {
        return fetch(url, init);
      }
      failures += 1;
      throw new TypeError('fetch failed');
    },
  });
  await send();
  failures = 0;
  // Five calls, each tried four times, open a circuit.
  await until(() => failures >= 24);
  await pause(100);
  failures = undefined;
  expect(await nonceOf(await send())).toBe(1);
});

describe('storage', () => {
  it('has the signed bytes before the node does', async () => {
    const storage = mapStorage();
    const { setItem } = storage;
    storage.setItem = async (...args) => pause(30).then(() => setItem(...args));
    let isStored;
    const { fetch } = mockNode({
      [SEND]: ([raw]) => {
        isStored = storage.items.get(ITEM)?.includes(raw);
      },
    });
    await (await start({ fetch, storage })).send();
    expect(isStored).toBe(true);
  });

  it('does not stop a transaction by failing', async () => {
    const { send, reaches, kept } = await start();
    kept.storage.setItem = async () => Promise.reject(new Error('full'));
    await reaches(await send(), 'confirmed');
  });

  describe('as version 0.1.0 wrote it', () => {
    const { storage: items, broadcast } = JSON.parse(
      readFileSync('test/fixtures/wallet-storage.json', 'utf8'),
    );
    const stored = JSON.parse(items[ITEM]);
    const storageWith = (list) =>
      mapStorage(
        new Map(
          Object.entries({
            ...items,
            ...(list && { [ITEM]: JSON.stringify(list) }),
          }),
        ),
      );

    it('opens whole, holds its nonces, and is watched and replaced', async () => {
      await pauseMining();
      for (const raw of broadcast) {
        await anvil.rpc(SEND, raw);
      }
      const storage = storageWith();
      const { wallet } = await start(
        { storage, pollingInterval: 60_000 },
        open,
      );
      expect(wallet.transactions.list().reverse()).toEqual(stored);
      expect(wallet.permissions.origins()).toEqual([DAPP]);
      await wallet.destroy();

      const next = await start({ storage }, unlocked);
      expect(await nonceOf(await next.send())).toBe(3);
      const fast = await next.wallet.transactions.speedUp(stored[1].id);
      await anvil.rpc('evm_mine');
      const [first, second, third] = broadcast.map(
        (raw) => Transaction.from(raw).hash,
      );
      await Promise.all(
        [first, third].map((hash) => next.reaches(hash, 'confirmed')),
      );
      expect((await next.reaches(second, 'replaced')).replacedBy).toBe(
        fast.hash,
      );
      expect(await onChain(fast.hash)).toMatchObject({
        to: K,
        value: '0x2',
        nonce: '0x1',
      });
    });

    it('has no bytes to send again, but is still watched once dropped', async () => {
      const { reaches } = await start({ storage: storageWith() }, open);
      await reaches(stored[0].hash, 'dropped');
      await anvil.rpc(SEND, broadcast[0]);
      await reaches(stored[0].hash, 'confirmed');
    });

    it('loses only a damaged record, and keeps those of a chain that the wallet lacks', async () => {
      const storage = storageWith([
        { ...stored[0], transaction: { nonce: 'x' } },
        null,
        stored[1],
      ]);
      const { wallet } = await start(
        { storage, chains: [{ chainId: 1, rpcUrl: anvil.url }] },
        open,
      );
      expect(wallet.transactions.list()).toEqual([stored[1]]);
    });

    it('keeps the latest 100 of a long history, and all that is pending', async () => {
      const old = Array.from({ length: 120 }, (_, index) => ({
        ...stored[1],
        id: `old ${index}`,
        hash: `0x${index}`,
        status: 'confirmed',
        isFinal: true,
      }));
      const storage = storageWith([stored[2], ...old]);
      await (await start({ storage }, unlocked)).send();
      const ids = JSON.parse(storage.items.get(ITEM)).map(({ id }) => id);
      expect([ids.length, ...ids.slice(0, 2)]).toEqual([
        102,
        stored[2].id,
        'old 20',
      ]);
    });
  });
});
