import { id, toQuantity, Transaction } from 'ethers';

export const GWEI = 10n ** 9n;

/** A chain and one node's pool, by geth's rules and in its words. ethers reads what is sent. */
export class Chain {
  baseFee = GWEI;

  minimumTip = 1n;

  /** The transactions of each block. */
  blocks = [[]];

  pool = [];

  /** What this node has let go of, and other nodes still hold. A miner may yet include it. */
  elsewhere = [];

  /** Accounts that are delegated under EIP-7702. */
  delegated = new Set();

  #parsed = new Map();

  #strangers = 0;

  parse(raw) {
    if (!this.#parsed.has(raw)) {
      const tx = Transaction.from(raw);
      this.#parsed.set(raw, {
        hash: tx.hash,
        from: tx.from.toLowerCase(),
        nonce: tx.nonce,
        value: tx.value,
        gas: tx.gasLimit,
        cap: tx.maxFeePerGas ?? tx.gasPrice,
        tip: tx.maxPriorityFeePerGas ?? tx.gasPrice,
      });
    }
    return this.#parsed.get(raw);
  }

  mined(blocks = this.blocks) {
    return blocks.flatMap((txs, block) => txs.map((tx) => ({ ...tx, block })));
  }

  count(from, blocks = this.blocks) {
    return blocks.flat().filter((tx) => tx.from === from).length;
  }

  pendingCount(from, blocks = this.blocks, pool = this.pool) {
    let nonce = this.count(from, blocks);
    while (pool.some((tx) => tx.from === from && tx.nonce === nonce)) {
      nonce += 1;
    }
    return nonce;
  }

  /** Returns why the pool refuses the transaction, if it does. */
  submit(tx) {
    const others = this.pool.filter(({ from }) => from === tx.from);
    const rival = others.find(({ nonce }) => nonce === tx.nonce);
    if (rival?.hash === tx.hash) {
      return 'already known';
    }
    if (tx.tip < this.minimumTip) {
      return 'transaction underpriced';
    }
    if (tx.nonce < this.count(tx.from)) {
      return 'nonce too low';
    }
    if (
      rival &&
      (tx.cap * 100n < rival.cap * 110n || tx.tip * 100n < rival.tip * 110n)
    ) {
      return 'replacement transaction underpriced';
    }
    if (!rival && others.length > 0 && this.delegated.has(tx.from)) {
      return 'in-flight transaction limit reached for delegated accounts';
    }
    this.pool = [...this.pool.filter((other) => other !== rival), tx];
    this.elsewhere.push(...(rival ? [rival] : []));
    return undefined;
  }

  /** A transaction from another wallet that has the same key. */
  stranger(from, nonce) {
    this.#strangers += 1;
    const fee = 1000n * GWEI;
    return {
      hash: id(`stranger ${this.#strangers}`),
      from,
      nonce,
      cap: fee,
      tip: fee,
      isStranger: true,
    };
  }

  /** Builds a block of whichever candidates can be mined, preferring the earlier. */
  mine(candidates = this.pool) {
    const block = [];
    this.blocks.push(block);
    const canBeMined = (tx) =>
      tx.cap >= this.baseFee && tx.nonce === this.count(tx.from);
    for (
      let tx = candidates.find(canBeMined);
      tx;
      tx = candidates.find(canBeMined)
    ) {
      block.push(tx);
    }
    this.pool = this.pool.filter((tx) => tx.nonce >= this.count(tx.from));
  }

  /** Takes back the latest blocks, and returns their transactions. */
  undo(depth) {
    return this.blocks.splice(Math.max(1, this.blocks.length - depth)).flat();
  }

  /** The answer to a call that changes nothing. A lagging node is a block behind, and has an empty pool. */
  read(method, [first, second], isLagging) {
    const blocks =
      isLagging && this.blocks.length > 1
        ? this.blocks.slice(0, -1)
        : this.blocks;
    const pool = isLagging ? [] : this.pool;
    const inBlock = () => {
      const block = blocks.findIndex((txs) =>
        txs.some(({ hash }) => hash === first),
      );
      return block < 0
        ? null
        : { blockNumber: toQuantity(block), status: '0x1' };
    };
    const tip = toQuantity(this.minimumTip > GWEI ? this.minimumTip : GWEI);
    const baseFee = toQuantity(this.baseFee);
    const answers = {
      eth_chainId: () => '0x1',
      eth_blockNumber: () => toQuantity(blocks.length - 1),
      eth_getBalance: () => toQuantity(10n ** 24n),
      eth_getCode: () =>
        this.delegated.has(first) ? `0xef0100${'22'.repeat(20)}` : '0x',
      eth_call: () => '0x',
      eth_estimateGas: () => toQuantity(21_000),
      eth_gasPrice: () => toQuantity(this.baseFee + BigInt(tip)),
      eth_maxPriorityFeePerGas: () => tip,
      eth_feeHistory: () => ({
        oldestBlock: toQuantity(blocks.length - 1),
        baseFeePerGas: [baseFee, baseFee],
        gasUsedRatio: [0.5],
        reward: [[tip, tip, tip]],
      }),
      eth_getBlockByNumber: () => ({
        gasLimit: toQuantity(60_000_000),
        baseFeePerGas: baseFee,
      }),
      eth_getTransactionCount: () =>
        toQuantity(
          second === 'pending'
            ? this.pendingCount(first, blocks, pool)
            : this.count(first, blocks),
        ),
      eth_getTransactionReceipt: inBlock,
      eth_getTransactionByHash: () =>
        inBlock() ??
        (pool.some(({ hash }) => hash === first)
          ? { blockNumber: null }
          : null),
    };
    return answers[method]();
  }
}
