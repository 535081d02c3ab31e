import { keccak256, parseEther, Transaction } from 'ethers';

import { startAnvil } from '../../../scripts/anvil.js';
import { derived, PHRASE } from '../../../test/support/wallets.js';
import {
  classifyNodeError,
  NodeErrorKind,
  sendSignedTransaction,
  transactionHash,
} from '../src/internal.js';
import {
  breakConnection,
  CHAIN,
  gateway,
  inTurn,
  passOn,
  rateLimit,
} from './gateway.js';
import { keyringError, refusal } from './node.js';

const SEND = 'eth_sendRawTransaction';
const LOOK_UP = 'eth_getTransactionByHash';
const sender = derived(0);
let anvil;
let snapshot;

beforeAll(async () => {
  anvil = await startAnvil([
    '--mnemonic',
    PHRASE,
    '--hardfork',
    'prague',
    '--no-mining',
  ]);
});
afterAll(async () => anvil.stop());
beforeEach(async () => {
  snapshot = await anvil.rpc('evm_snapshot');
});
afterEach(async () => {
  await anvil.rpc('anvil_dropAllTransactions');
  await anvil.rpc('evm_revert', snapshot);
});

const sign = async (fields = {}) =>
  sender.signTransaction({
    chainId: CHAIN,
    to: sender.address,
    gasLimit: 21_000,
    maxFeePerGas: 1e10,
    maxPriorityFeePerGas: 1e9,
    ...fields,
  });
const refuse = (message) => () => refusal(message);
const passOnThen = (handler) => async (forward) => {
  await forward();
  return handler(forward);
};
const mineThenPassOn = async (forward) => {
  await anvil.rpc('evm_mine');
  return forward();
};

describe("anvil's own errors", () => {
  const kindOf = async (raw, node = anvil) => {
    const { outcome, kind } = await sendSignedTransaction(
      gateway(node).call,
      raw,
    );
    return outcome === 'refused' ? kind : outcome;
  };

  it.each([
    ['InsufficientFunds', { value: parseEther('1000000') }],
    ['GasTooLow', { gasLimit: 20_000 }],
    ['GasAboveLimit', { gasLimit: 1e9 }],
    ['FeeBelowBaseFee', { maxFeePerGas: 1, maxPriorityFeePerGas: 1 }],
    ['WrongChain', { chainId: 1 }],
  ])('gives %s for transaction %#', async (kind, fields) => {
    expect(await kindOf(await sign(fields))).toBe(NodeErrorKind[kind]);
  });

  it('gives Invalid for bytes that are no transaction', async () => {
    expect(await kindOf('0x02c0')).toBe(NodeErrorKind.Invalid);
  });

  it('tells a repeat from a rival, before and after it is mined', async () => {
    const [first, rival] = [await sign(), await sign({ value: 1 })];
    await anvil.rpc(SEND, first);
    expect(
      await gateway(anvil).call(SEND, first).catch(classifyNodeError),
    ).toBe(NodeErrorKind.AlreadyKnown);
    expect(await kindOf(first)).toBe('accepted');
    expect(await kindOf(rival)).toBe(NodeErrorKind.ReplacementUnderpriced);
    await anvil.rpc('evm_mine');
    expect(await kindOf(first)).toBe('accepted');
    expect(await kindOf(rival)).toBe(NodeErrorKind.NonceTooLow);
  });

  it('gives UnsupportedType before London', async () => {
    const berlin = await startAnvil(['--hardfork', 'berlin']);
    try {
      expect(await kindOf(await sign(), berlin)).toBe(
        NodeErrorKind.UnsupportedType,
      );
    } finally {
      await berlin.stop();
    }
  });

  it.each([
    // Reverts with the 13 bytes of the text "already known".
    [
      'Reverted',
      `0x6c${Buffer.from('already known').toString('hex')}600052600d6013fd`,
    ],
    // INVALID
    ['Reverted', '0xfe'],
    // JUMPDEST, PUSH1 0, JUMP
    ['GasTooLow', '0x5b600056'],
  ])('gives %s for a call to the code %s', async (kind, code) => {
    const to = `0x${'77'.repeat(20)}`;
    await anvil.rpc('anvil_setCode', to, code);
    const { call } = gateway(anvil);
    for (const method of ['eth_call', 'eth_estimateGas']) {
      expect(
        await call(method, { to, gas: '0x10000' }).catch(classifyNodeError),
      ).toBe(NodeErrorKind[kind]);
    }
  });

  it('gives GasTooLow for a call whose gas does not cover its data', async () => {
    const call = { to: sender.address, gas: '0x5208', data: '0xff' };
    const error = await gateway(anvil)
      .call('eth_call', call)
      .catch((reason) => reason);
    expect(error.message).toContain('too high');
    expect(classifyNodeError(error)).toBe(NodeErrorKind.GasTooLow);
  });

  it('gives MethodNotFound', async () => {
    expect(
      await gateway(anvil).call('eth_nothing').catch(classifyNodeError),
    ).toBe(NodeErrorKind.MethodNotFound);
  });
});

describe('sendSignedTransaction', () => {
  const lostAnswer = passOnThen(breakConnection);

  it.each([
    // The outcome, what happened, the handlers of the send and the look-up, and the look-ups made.
    [
      'accepted',
      'the node names another hash',
      () => ({ result: keccak256('0x') }),
      passOn,
      0,
    ],
    ['accepted', 'a rate limit passes', inTurn(rateLimit, passOn), passOn, 0],
    [
      'accepted',
      'a retry finds it waiting',
      inTurn(lostAnswer, passOn),
      passOn,
      0,
    ],
    [
      'accepted',
      'a retry finds it mined',
      inTurn(lostAnswer, mineThenPassOn),
      passOn,
      1,
    ],
    [
      'accepted',
      'a gateway sends it twice',
      passOnThen(mineThenPassOn),
      passOn,
      1,
    ],
    [
      'accepted',
      'a strange error hides that it was taken',
      passOnThen(refuse('oops')),
      passOn,
      1,
    ],
    [
      'accepted',
      'a rate limit hides that it was taken',
      passOnThen(rateLimit),
      passOn,
      1,
    ],
    [
      'accepted',
      'the look-up gets past a rate limit',
      passOnThen(mineThenPassOn),
      inTurn(rateLimit, passOn),
      2,
    ],
    ['uncertain', 'the error is strange', refuse('oops'), passOn, 1],
    ['uncertain', 'every answer is lost', lostAnswer, passOn, 0],
    [
      'uncertain',
      'the look-up is rate-limited',
      passOnThen(mineThenPassOn),
      rateLimit,
      4,
    ],
    [
      'uncertain',
      'the look-up gives nonsense',
      refuse('nonce too low'),
      () => ({ result: false }),
      1,
    ],
    [
      'uncertain',
      'a rate limit follows a lost answer',
      inTurn(lostAnswer, rateLimit),
      rateLimit,
      4,
    ],
    [
      'uncertain',
      'a full pool follows a lost answer',
      inTurn(breakConnection, refuse('txpool is full')),
      passOn,
      1,
    ],
    ['refused', 'the pool is full', refuse('txpool is full'), passOn, 1],
    [
      'refused',
      'a lack of funds follows a lost answer',
      inTurn(breakConnection, refuse('insufficient funds')),
      passOn,
      1,
    ],
    [
      'refused',
      'no node would take the bytes',
      refuse('invalid sender'),
      rateLimit,
      4,
    ],
    [
      'refused',
      'a contract reverts with "already known"',
      refuse('execution reverted: already known'),
      passOn,
      1,
    ],
  ])('is %s when %s', async (outcome, _story, send, lookUp, lookUps) => {
    const raw = await sign();
    const { call, methods } = gateway(anvil, {
      [SEND]: send,
      [LOOK_UP]: lookUp,
    });
    expect(await sendSignedTransaction(call, raw)).toMatchObject({
      outcome,
      hash: Transaction.from(raw).hash,
    });
    expect(methods.filter((method) => method === LOOK_UP)).toHaveLength(
      lookUps,
    );
  });

  it('reports a lasting rate limit as one', async () => {
    const { call } = gateway(anvil, {
      [SEND]: rateLimit,
      [LOOK_UP]: rateLimit,
    });
    expect(await sendSignedTransaction(call, await sign())).toMatchObject({
      outcome: 'refused',
      kind: NodeErrorKind.RateLimited,
      error: { name: 'RpcError', code: -32005 },
    });
  });

  it('is uncertain when it is stopped during the look-up', async () => {
    const { call } = gateway(anvil, { [SEND]: refuse('nonce too low') });
    const stopping = async (method, ...params) =>
      method === LOOK_UP
        ? Promise.reject(new Error('Stopped'))
        : call(method, ...params);
    expect(await sendSignedTransaction(stopping, await sign())).toMatchObject({
      outcome: 'uncertain',
    });
  });

  it("keeps the node's words when it cannot read them", async () => {
    const { call } = gateway(anvil, { [SEND]: refuse('sender is on a list') });
    const { error } = await sendSignedTransaction(call, await sign());
    expect(error.message).toContain('sender is on a list');
  });

  it.each(['', '0x', '0x123', 'c0', null])(
    'sends nothing for %p',
    async (raw) => {
      const { call, methods } = gateway(anvil);
      await expect(sendSignedTransaction(call, raw)).rejects.toEqual(
        keyringError('invalid-input', /raw/u),
      );
      expect(methods).toEqual([]);
    },
  );
});

describe('transactionHash', () => {
  it('leaves out the blobs that a transaction travels with', () => {
    const zeros = (size) => `0x${'00'.repeat(size)}`;
    const transaction = Transaction.from({
      type: 3,
      chainId: CHAIN,
      to: sender.address,
      maxFeePerBlobGas: 1,
      blobs: [
        { data: zeros(131_072), commitment: zeros(48), proof: zeros(48) },
      ],
    });
    transaction.signature = sender.signingKey.sign(transaction.unsignedHash);
    expect(transaction.serialized.length).toBeGreaterThan(131_072);
    expect(transactionHash(transaction.serialized)).toBe(transaction.hash);

    const { blobVersionedHashes } = transaction;
    const bare = Transaction.from({
      ...transaction.toJSON(),
      blobVersionedHashes,
      maxFeePerBlobGas: 1,
      signature: transaction.signature,
    });
    expect(bare.serialized.length).toBeLessThan(1_000);
    expect(transactionHash(bare.serialized)).toBe(transaction.hash);
  });
});
