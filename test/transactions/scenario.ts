import assert from 'node:assert/strict';

import {
  KeyringType,
  memoryStore,
  passworderEncryptor,
  simpleKeyring,
} from 'keyward';
import { createWallet } from 'keyward/wallet';

import { A0, A1, derived, K, PASSWORD } from '../support/wallets.js';
import { Auditor } from './auditor.js';
import { Chain, GWEI } from './chain.js';
import { Gateway, sleep } from './gateway.js';
import { answerPrompt } from './user.js';

const SITES = ['https://one.example', 'https://two.example'];
const ACCOUNTS = [A0, A1];

const PRIVATE_KEYS = [0, 1].map((index) => derived(index).privateKey);

const STEPS = {
  send: 9,
  replace: 4,
  mine: 5,
  drop: 3,
  reorganise: 3,
  restart: 2,
  changeFees: 2,
  spell: 2,
  stranger: 1,
  interrupt: 1,
};

/** One wallet's life, across restarts, on a clock that the test moves. */
export class Scenario {
  #chain = new Chain();

  #store = memoryStore();

  #items = new Map();

  #failures = [];

  #calls = new Set();

  #payments = 0n;

  #onBroadcast;

  constructor({ random, clock, count }) {
    Object.assign(this, { random, clock, count });
    this.auditor = new Auditor(this.#chain, count);
    this.gateway = new Gateway({
      chain: this.#chain,
      random,
      count,
      // The wallet would take an error from here for a fault of the network.
      onBroadcast: (tx) => {
        try {
          this.auditor.onBroadcast(tx, this.#list());
        } catch (error) {
          this.#failures.push(error);
        }
        this.#onBroadcast?.();
      },
    });
    this.#chain.delegated.add(A1);
  }

  async run(steps) {
    await this.#start();
    try {
      for (let step = 0; step < steps; step += 1) {
        const name = this.random.weighted(STEPS);
        this.count(name);
        await this[name]();
        await this.#wait(
          this.random.below(this.random.pick([50, 3000, 15_000, 40_000])),
        );
      }
      await this.#finish();
    } finally {
      await this.wallet.destroy();
    }
  }

  send() {
    const { random, wallet } = this;
    this.#payments += 1n;
    const value = this.#payments;
    const tx = {
      from: random.pick([A0, A0, A0, A1]),
      to: K,
      value: `0x${value.toString(16)}`,
    };
    const origin = random.pick([...SITES, undefined]);
    const result = origin
      ? wallet
          .providerFor(origin)
          .request({ method: 'eth_sendTransaction', params: [tx] })
      : wallet.transactions.send({ ...tx, chainId: 1 });
    this.#track(
      result,
      (error) => !error.data?.hash && this.auditor.unsent.add(value),
    );
  }

  replace() {
    const pending = this.#list({
      status: ['submitted', 'uncertain', 'dropped'],
    });
    if (pending.length > 0) {
      const action = this.random.pick(['speedUp', 'cancel']);
      this.#track(
        this.wallet.transactions[action](this.random.pick(pending).id),
      );
    }
  }

  /** Some miners prefer what this node has long let go of. */
  mine() {
    const { pool, elsewhere } = this.#chain;
    this.#chain.mine(
      this.random.pick([pool, pool, [...elsewhere, ...pool], []]),
    );
  }

  drop() {
    const chain = this.#chain;
    const lost = chain.pool.filter(() => this.random.chance(0.6));
    chain.pool = chain.pool.filter((tx) => !lost.includes(tx));
    chain.elsewhere.push(...lost.filter(() => this.random.chance(0.5)));
  }

  reorganise() {
    const { random } = this;
    const depth = 1 + random.below(4);
    for (const tx of this.#chain.undo(depth)) {
      if (random.chance(0.4)) {
        this.#chain.submit(tx);
      } else if (random.chance(0.5)) {
        this.#chain.elsewhere.push(tx);
      }
    }
    for (let block = 0; block <= depth; block += 1) {
      this.#chain.mine(random.chance(0.8) ? [] : this.#chain.elsewhere);
    }
  }

  /** The wallet stops at once, often just as it is sending. */
  async restart() {
    const { wallet } = this;
    if (this.random.chance(0.6)) {
      // This is either just before the signed bytes are stored, or as they reach the node.
      const stop = () => void wallet.destroy();
      if (this.random.chance(0.3)) {
        wallet.messenger.subscribe(
          'Wallet:transactionUpdated',
          ({ status }) => status === 'signed' && stop(),
        );
      } else {
        this.#onBroadcast = stop;
      }
      this.send();
      await this.#wait(20_000);
      this.#onBroadcast = undefined;
    }
    await wallet.destroy();
    await this.#wait(this.random.below(30_000) + 200);
    await this.#start();
  }

  changeFees() {
    this.#chain.baseFee = BigInt(this.random.pick([1, 1, 2, 8])) * GWEI;
    this.#chain.minimumTip = this.random.pick([1n, 1n, 3n * GWEI]);
  }

  spell() {
    const { random } = this;
    this.gateway.spell = {
      until: Date.now() + random.below(120_000),
      fault: random.pick([
        'limited',
        'unreachable',
        'answerLost',
        'answerGarbled',
      ]),
      only: random.pick([
        undefined,
        'eth_sendRawTransaction',
        'eth_sendRawTransaction',
        'eth_getTransactionReceipt',
      ]),
    };
  }

  stranger(from = this.random.pick(ACCOUNTS)) {
    const tx = this.#chain.stranger(from, this.#chain.count(from));
    this.auditor.onStranger(tx);
    this.#chain.mine([tx]);
  }

  interrupt() {
    this.wallet.cancelRequests(this.random.pick([...SITES, 'wallet']));
  }

  /** The node recovers. Whatever is pending must then be mined, or be known to be lost. */
  async #finish() {
    const chain = this.#chain;
    this.gateway.isCalm = true;
    Object.assign(chain, { baseFee: 1n, minimumTip: 1n });
    for (let blocks = 0; this.#calls.size > 0; blocks += 1) {
      assert(blocks < 200, 'A request never settled');
      chain.mine();
      await this.#wait(10_000);
    }
    const pendingOf = (from) =>
      this.#list({ from, status: ['submitted', 'uncertain', 'dropped'] });
    for (let round = 0; round === 0 || pendingOf().length > 0; round += 1) {
      assert(
        round < 60,
        'A transaction stayed pending though its nonce is used',
      );
      // This is long enough for every lost transaction to be sent again.
      await this.#wait(150_000);
      const stalled = ACCOUNTS.filter(
        (from) => chain.pendingCount(from) === chain.count(from),
      );
      for (const from of stalled.filter(
        (account) => pendingOf(account).length > 0,
      )) {
        // A delegated account's pool has room for one, so a later nonce can keep this one out.
        if (!chain.delegated.has(from)) {
          this.auditor.checkNothingIsLost(from, this.#list());
        }
        this.stranger(from);
      }
      chain.mine();
      await this.#wait(20_000);
    }
    for (let block = 0; block < 64; block += 1) {
      chain.mine([]);
    }
    await this.#wait(20_000);
    this.auditor.checkEnd(this.#list());
  }

  async #start() {
    const wallet = await this.#settle(
      createWallet({
        // An HD keyring derives its keys on a thread pool, whose timing the seed does not decide.
        keyringBuilders: [simpleKeyring()],
        store: this.#store,
        encryptor: passworderEncryptor({ iterations: 1 }),
        storage: this.#storage(),
        chains: [{ chainId: 1, rpcUrl: 'http://127.0.0.1' }],
        fetch: this.gateway.fetch,
        onConfirmation: (confirmation) => this.#answer(confirmation, wallet),
      }),
    );
    this.wallet = wallet;
    wallet.messenger.subscribe('Wallet:transactionStatus', (record) =>
      this.auditor.onStatus(record),
    );
    const controller = wallet.keyringController;
    if (await controller.hasVault()) {
      await this.#settle(controller.unlock({ password: PASSWORD }));
      return;
    }
    const keyrings = PRIVATE_KEYS.map((privateKey) => ({
      type: KeyringType.Simple,
      options: { privateKey },
    }));
    await this.#settle(
      controller.createVault({ password: PASSWORD, keyrings }),
    );
    for (const origin of SITES) {
      await this.#settle(
        wallet.providerFor(origin).request({ method: 'eth_requestAccounts' }),
      );
    }
  }

  async #answer(confirmation, wallet) {
    if (confirmation.type === 'connect') {
      confirmation.onSubmit(ACCOUNTS);
      return;
    }
    const isCurrent = () =>
      wallet.confirmations
        .list()
        .some(
          ({ id, revision }) =>
            id === confirmation.id && revision === confirmation.revision,
        );
    const { random, auditor, count } = this;
    await answerPrompt(confirmation, {
      random,
      auditor,
      count,
      isCurrent,
    }).catch((error) => this.#failures.push(error));
  }

  /** Transactions take a while to store, and a write that a restart cuts short may be lost. */
  #storage() {
    return {
      getItem: async (key) => this.#items.get(key),
      setItem: async (key, value) => {
        if (key === 'keyward:transactions') {
          const { wallet } = this;
          await sleep(this.random.below(150));
          if (
            !wallet.keyringController.state.isUnlocked &&
            this.random.chance(0.5)
          ) {
            return;
          }
        }
        this.#items.set(key, value);
      },
      removeItem: async (key) => void this.#items.delete(key),
    };
  }

  #list(filter) {
    return this.wallet.transactions.list(filter);
  }

  #track(call, onError) {
    const tracked = call
      .catch((error) => {
        if (
          ![
            'ProviderError',
            'KeyringError',
            'RpcError',
            'TransportError',
          ].includes(error.name) ||
          error.code === -32603
        ) {
          this.#failures.push(error);
        }
        onError?.(error);
      })
      .finally(() => this.#calls.delete(tracked));
    this.#calls.add(tracked);
  }

  async #wait(milliseconds) {
    await this.clock.tickAsync(milliseconds);
    if (this.#failures.length > 0) {
      throw this.#failures[0];
    }
  }

  /** Waits for real work, such as encryption, while the clock stands still. */
  async #settle(work) {
    let isDone = false;
    const result = work.finally(() => (isDone = true));
    result.catch(() => undefined);
    while (!isDone) {
      await this.clock.tickAsync(0);
    }
    return result;
  }
}
