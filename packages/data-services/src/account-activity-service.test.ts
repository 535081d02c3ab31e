import {
  keyringError,
  post,
  refusal,
  RPC_URL,
  setup,
  transportError,
  useNock,
} from '../test/node.js';
import { AccountActivityService } from './index.js';

useNock();

const ADDRESSES = [...'abcde'].map((digit) => `0x${digit.repeat(40)}`);
const [, SPENT, , FUNDED] = ADDRESSES;
const USED = [false, true, false, true, false];

function reply({ id, method, params: [address] }) {
  const holder = method === 'eth_getBalance' ? FUNDED : SPENT;
  return { id, result: address === holder ? '0x2a' : '0x00' };
}

/** A node that answers batches through `onBatch`. Gives the size of each request. */
function node(
  onBatch = (calls) => [200, calls.map(reply).reverse()],
  onCall = reply,
) {
  const sizes = [];
  post()
    .optionally()
    .times(50)
    .reply((_path, body) => {
      sizes.push(body.length ?? 1);
      return Array.isArray(body) ? onBatch(body) : [200, onCall(body)];
    });
  return sizes;
}

const findUsed = async (options) =>
  setup(AccountActivityService, options).service.findUsed(ADDRESSES);

describe('AccountActivityService', () => {
  it('matches the answers of one batch by id', async () => {
    const sizes = node();
    const { root } = setup(AccountActivityService);
    expect(
      await root.call('AccountActivityService:fetchActivity', 1, [
        FUNDED,
        `0x${'B'.repeat(40)}`,
      ]),
    ).toEqual([
      { address: FUNDED, nonce: '0x0', balance: '0x2a' },
      { address: SPENT, nonce: '0x2a', balance: '0x0' },
    ]);
    expect(
      await root.call('AccountActivityService:findUsed', ADDRESSES),
    ).toEqual(USED);
    expect(sizes).toEqual([4, 10]);
  });

  it('keeps to the batch size', async () => {
    const sizes = node();
    expect(await findUsed({ batchSize: 3 })).toEqual(USED);
    expect(sizes).toEqual([3, 3, 3, 1]);
  });

  it.each([
    ['one error', () => [200, { id: null, ...refusal('no batches') }]],
    [
      'a list of one error',
      ([{ id }]) => [200, [{ id, ...refusal('batch too large') }]],
    ],
    ['status 413', () => [413, 'Too large']],
    ['a missing answer', (calls) => [200, calls.slice(1).map(reply)]],
    [
      'one answer many times',
      (calls) => [200, calls.map(() => reply(calls[0]))],
    ],
  ])(
    'halves its batches, down to single calls, after %s',
    async (_name, onBatch) => {
      const sizes = node(onBatch);
      expect(await findUsed()).toEqual(USED);
      expect(sizes).toEqual([10, 5, 2, ...Array(10).fill(1)]);
    },
  );

  it.each([
    [
      refusal('missing trie node'),
      expect.objectContaining({ name: 'RpcError' }),
    ],
    ...[null, '', '0x', 0, false].map((result) => [
      { result },
      transportError('invalid-response'),
    ]),
  ])(
    'fails, rather than call an account unused, on %j',
    async (fields, error) => {
      node((calls) => [
        200,
        calls.map((call, at) =>
          at === 2 ? { id: call.id, ...fields } : reply(call),
        ),
      ]);
      await expect(findUsed()).rejects.toEqual(error);
    },
  );

  describe('under a rate limit', () => {
    const LIMIT = refusal('25/second request limit reached', -32007);

    it('goes on from the first call of a batch that was turned away', async () => {
      const sizes = node((calls) => [
        200,
        calls.map((call, at) =>
          at < 4 ? reply(call) : { id: call.id, ...LIMIT },
        ),
      ]);
      expect(await findUsed()).toEqual(USED);
      expect(sizes).toEqual([10, 6, 2]);
    });

    it.each([
      ['one error', () => ({ id: null, ...LIMIT })],
      [
        'an error for each call',
        (calls) => calls.map(({ id }) => ({ id, ...LIMIT })),
      ],
      [
        'errors that share an id',
        (calls) => calls.map(() => ({ id: '1', ...LIMIT })),
      ],
    ])(
      'retries a batch that got %s, and reports the limit',
      async (_name, limited) => {
        const sizes = node((calls) => [200, limited(calls)]);
        await expect(findUsed()).rejects.toMatchObject(LIMIT.error);
        expect(sizes).toEqual([10, 10, 10, 10]);
      },
    );
  });

  it('fails when the node is down, without trying smaller batches', async () => {
    const sizes = node(() => [500, 'Oops']);
    await expect(findUsed()).rejects.toEqual(transportError('http-status'));
    expect(sizes).toEqual([10, 10, 10, 10]);
  });

  it('asks each further chain only about the addresses not yet found', async () => {
    const sizes = node();
    const { service } = setup(AccountActivityService, {
      chains: [1, 2].map((chainId) => ({ chainId, rpcUrl: RPC_URL })),
    });
    expect(await service.findUsed(ADDRESSES)).toEqual(USED);
    expect(await service.findUsed(ADDRESSES, { chainIds: ['0x2'] })).toEqual(
      USED,
    );
    expect(sizes).toEqual([10, 6, 10]);
  });

  it.each([
    [[SPENT], /addresses/u],
    [[[SPENT, `0x${'46'.repeat(32)}`]], /addresses\[1\]/u],
    [[Array(1)], /addresses\[0\]/u],
    [[ADDRESSES, { chainIds: [] }], /chainIds/u],
    [[ADDRESSES, { chainIds: [1, 5] }], /chainId/u],
  ])('sends nothing for bad call %#', async (call, field) => {
    await expect(
      setup(AccountActivityService).service.findUsed(...call),
    ).rejects.toEqual(keyringError('invalid-input', field));
  });
});
