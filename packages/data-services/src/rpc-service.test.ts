import { inspect } from 'node:util';

import { keccak256 } from 'ethers';

import {
  answer,
  API_KEY,
  keyringError,
  post,
  refusal,
  RPC_URL,
  setup,
  TOKEN,
  transportError,
  useNock,
} from '../test/node.js';
import { RpcError, RpcService } from './index.js';

useNock();

const BLOCK = { method: 'eth_blockNumber' };
const ask = async (request = BLOCK, options = {}) =>
  setup(RpcService, options).service.request(1, request);

describe('RpcService:request', () => {
  it.each([137, 137n, '137', '0x89', '0X089'])(
    'takes the chain id %p',
    async (chainId) => {
      const { root } = setup(RpcService, {
        chains: [{ chainId: '0x89', rpcUrl: RPC_URL }],
      });
      answer('eth_blockNumber', { result: '0x10' });
      expect(await root.call('RpcService:request', chainId, BLOCK)).toBe(
        '0x10',
      );
    },
  );

  it('resolves to a null result', async () => {
    answer('eth_blockNumber', { result: null, error: null });
    expect(await ask()).toBeNull();
  });

  it.each([200, 400, 500])(
    "gives the node's error at status %i, and does not retry",
    async (status) => {
      const error = {
        code: 3,
        message: 'execution reverted',
        data: `0x08c379a0${API_KEY}`,
      };
      answer('eth_call', { error }, status);
      const thrown = await ask({ method: 'eth_call' }).catch(
        (reason) => reason,
      );
      expect(thrown).toBeInstanceOf(RpcError);
      expect(thrown).toMatchObject(error);
    },
  );

  it.each([
    ['a page', '<html>'],
    ['nothing', ''],
    ['no result', { id: 1 }],
    ["another request's result", { id: 99, result: '0x1' }],
    ['an error without a code', { id: 1, error: 'no' }],
    ['a list', [{ id: 1, result: '0x1' }]],
  ])('refuses %s as an answer', async (_name, body) => {
    post().reply(200, body);
    await expect(ask(BLOCK, { maxRetries: 0 })).rejects.toEqual(
      transportError('invalid-response'),
    );
  });

  it.each([
    ['fetch', () => post().replyWithError(`Cannot reach ${RPC_URL}`)],
    ['a page', () => post().reply(401, `Bad key ${API_KEY}`)],
    [
      'the node',
      () =>
        answer(undefined, {
          error: {
            code: -32000,
            message: `Bad key ${API_KEY}`,
            data: { url: RPC_URL, TOKEN },
          },
        }),
    ],
  ])('hides the API key when %s quotes it', async (_name, arrange) => {
    arrange();
    const error = await ask(BLOCK, { maxRetries: 0 }).catch((reason) => reason);
    expect(error).toBeInstanceOf(Error);
    expect(inspect(error, { depth: 9 })).not.toMatch(
      new RegExp(`${API_KEY}|${TOKEN}`, 'u'),
    );
  });

  it.each([
    [[2, BLOCK], /chainId/u],
    [['', BLOCK], /chainId/u],
    [[1.5, BLOCK], /chainId/u],
    [[1, null], /method/u],
    [[1, { ...BLOCK, params: [1n] }], /params/u],
    [[1, { ...BLOCK, params: 'x' }], /params/u],
    [[1, BLOCK, { signal: true }], /signal/u],
    [[1, BLOCK, { background: 'yes' }], /background/u],
    [
      [1, { method: 'eth_sendRawTransaction', params: ['0x123'] }],
      /params\[0\]/u,
    ],
  ])('names the field of bad call %#', async (call, field) => {
    await expect(setup(RpcService).service.request(...call)).rejects.toEqual(
      keyringError('invalid-input', field),
    );
  });

  it.each([
    [{ messenger: {} }, /messenger/u],
    [{ fetch: undefined }, /fetch/u],
    [{ chains: {} }, /chains/u],
    [{ chains: [null] }, /chains\[0\]/u],
    [{ chains: [{ chainId: 1, rpcUrl: 'wss://node.example' }] }, /rpcUrl/u],
    [
      { chains: [{ chainId: 1, rpcUrl: 'https://a:b@node.example' }] },
      /rpcUrl/u,
    ],
    [
      { chains: [1, '0x1'].map((chainId) => ({ chainId, rpcUrl: RPC_URL })) },
      /chains\[1\]/u,
    ],
    [{ timeout: Infinity }, /timeout/u],
    [{ retries: 1 }, /retries/u],
  ])('names the field of bad options %#', (options, field) => {
    expect(() => setup(RpcService, options)).toThrow(
      keyringError('invalid-input', field),
    );
  });
});

describe('sending', () => {
  const SEND = { method: 'eth_sendRawTransaction', params: ['0x02c0'] };
  const HASH = keccak256('0x02c0');
  const loseAnswerThenRefuse = (message) => {
    post(SEND.method).reply(502);
    answer(SEND.method, refusal(message));
  };

  it.each([
    'already known',
    'INTERNAL_ERROR: existing tx with same hash',
    'INTERNAL_ERROR: existing txn with same hash',
  ])('succeeds when the repeat meets "%s"', async (message) => {
    loseAnswerThenRefuse(message);
    expect(await ask(SEND)).toBe(HASH);
  });

  it('succeeds when the first attempt was mined', async () => {
    loseAnswerThenRefuse('nonce too low');
    answer('eth_getTransactionByHash', { result: { hash: HASH } });
    expect(await ask(SEND)).toBe(HASH);
  });

  it.each([
    ['nonce too low', { result: null }],
    ['rejected', refusal('no such method')],
  ])(
    'says that it may have arrived after "%s" and %j',
    async (message, lookUp) => {
      loseAnswerThenRefuse(message);
      answer('eth_getTransactionByHash', lookUp);
      await expect(ask(SEND)).rejects.toEqual(
        transportError('network', {
          mayHaveArrived: true,
          message: expect.stringContaining(HASH),
        }),
      );
    },
  );

  it('gives the refusal of a transaction that the node does not hold', async () => {
    loseAnswerThenRefuse('insufficient funds');
    answer('eth_getTransactionByHash', { result: null });
    await expect(ask(SEND)).rejects.toMatchObject({ code: -32000 });
  });

  it('gives the refusal when only a rate limit came before it', async () => {
    post().reply(429);
    answer(SEND.method, refusal('nonce too low'));
    await expect(ask(SEND)).rejects.toMatchObject({ code: -32000 });
  });

  it.each([
    'request timed out',
    'context deadline exceeded',
    'Post "http://sequencer": EOF',
    'Internal error',
    'INTERNAL_ERROR: context deadline exceeded',
    'stream error: stream ID 5; INTERNAL_ERROR; received from peer',
    'backend returned an invalid response',
  ])('takes a gateway’s "%s" for a lost answer', async (message) => {
    answer(SEND.method, refusal(message));
    answer('eth_getTransactionByHash', { result: { hash: HASH } });
    expect(await ask(SEND)).toBe(HASH);

    const lost = transportError('network', { mayHaveArrived: true });
    answer(SEND.method, refusal(message));
    answer('eth_getTransactionByHash', { result: null });
    await expect(ask(SEND)).rejects.toEqual(lost);

    answer(SEND.method, refusal(message));
    await expect(ask({ ...SEND, params: ['0x03c0'] })).rejects.toEqual(lost);
  });

  it.each([
    'INTERNAL_ERROR: insufficient funds',
    'INTERNAL_ERROR: nonce too low',
    'INTERNAL_ERROR: could not replace existing tx',
    'RPC error response: INTERNAL_ERROR: IntrinsicGas',
    'execution reverted: Deadline has passed',
  ])('gives a node’s refusal "%s" as it is', async (message) => {
    answer(SEND.method, refusal(message));
    await expect(ask(SEND)).rejects.toMatchObject({ code: -32000, message });
  });

  it('remembers that an earlier attempt may have arrived', async () => {
    post().reply(504);
    post().reply(429);
    await expect(ask(SEND, { maxRetries: 1 })).rejects.toEqual(
      transportError('http-status', { status: 429, mayHaveArrived: true }),
    );
  });

  it('refuses a result that is no hash', async () => {
    answer(SEND.method, { result: true });
    await expect(ask(SEND)).rejects.toEqual(transportError('invalid-response'));
  });

  it.each([
    { method: 'eth_sendTransaction' },
    { method: 'eth_getFilterChanges' },
    { method: 'evm_mine' },
    { ...SEND, params: ['0x03c0'] },
  ])('repeats %j only if it cannot have arrived', async (request) => {
    post().reply(429);
    post().reply(502);
    await expect(ask(request)).rejects.toEqual(
      transportError('http-status', { status: 502 }),
    );
  });
});
