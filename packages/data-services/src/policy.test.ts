import { jest } from '@jest/globals';

import { keyringError, RPC_URL, setup, transportError } from '../test/node.js';
import { RpcService } from './index.js';

const NOW = Date.parse('2030-01-01T00:00:00Z');

beforeEach(() => jest.useFakeTimers({ now: NOW }));
afterEach(() => jest.useRealTimers());

const status =
  (code, headers = {}) =>
  async () => ({
    status: code,
    headers: new Headers(headers),
    text: async () => '',
  });
const json =
  (fields) =>
  async ({ id }) => ({
    ...(await status(200)()),
    text: async () => JSON.stringify({ id, ...fields }),
  });
const ok = json({ result: '0x1' });
const never = async () => new Promise(() => undefined);

/** A node that gives `replies` in turn and then repeats the last, on a fake clock. */
function node(replies, options = {}) {
  const times = [];
  const signals = [];
  const { service } = setup(RpcService, {
    retryDelay: 100,
    chains: [1, 2].map((chainId) => ({ chainId, rpcUrl: RPC_URL + chainId })),
    fetch: async (_url, { body, signal }) => {
      const reply = replies[times.length] ?? replies.at(-1);
      times.push(Date.now() - NOW);
      signals.push(signal);
      return reply(JSON.parse(body));
    },
    ...options,
  });
  const start = async (chainId = 1, signal, background) =>
    service
      .request(chainId, { method: 'eth_chainId' }, { signal, background })
      .catch((error) => error);
  const settle = async (...call) => {
    const outcome = start(...call);
    await jest.runAllTimersAsync();
    return outcome;
  };
  return { times, signals, start, settle };
}

describe('retries', () => {
  it('gives up after three, with growing pauses', async () => {
    const random = jest.spyOn(Math, 'random').mockReturnValue(0.5);
    const { settle, times } = node([status(500)]);
    expect(await settle()).toEqual(
      transportError('http-status', { status: 500 }),
    );
    random.mockRestore();
    expect(times).toHaveLength(4);
    expect(times[1]).toBeGreaterThan(0);
    expect(times[3] - times[2]).toBeGreaterThan(times[2] - times[1]);
  });

  it('gets past a broken connection and a bad answer', async () => {
    const broken = async () => Promise.reject(new TypeError('fetch failed'));
    expect(await node([broken, status(200), ok]).settle()).toBe('0x1');
  });

  it('does not repeat a request with a refused key', async () => {
    const { settle, times } = node([status(401)]);
    expect(await settle()).toEqual(
      transportError('http-status', { status: 401, mayHaveArrived: false }),
    );
    expect(times).toHaveLength(1);
  });

  it.each([
    ['7', 7_000],
    ['Tue, 01 Jan 2030 00:00:12 GMT', 12_000],
    ['86400', 30_000],
    ['Mon, 01 Jan 2001 00:00:00 GMT', 0],
    ['soon', 0],
  ])('waits as Retry-After: %s asks, up to the cap', async (value, wait) => {
    const { settle, times } = node(
      [status(429, { 'Retry-After': value }), ok],
      { retryDelay: 0 },
    );
    expect(await settle()).toBe('0x1');
    expect(Math.floor(times[1] / 10) * 10).toBe(wait);
  });
});

describe('a rate limit in a response with status 200', () => {
  const error = { code: -32005, message: 'limit exceeded' };

  it.each([{ error }, { error, id: null }, { error, id: 'other' }])(
    'is retried: %j',
    async (fields) => {
      expect(await node([json(fields), ok]).settle()).toBe('0x1');
    },
  );

  it("ends as the node's own error", async () => {
    const { settle, times } = node([json({ error })]);
    expect(await settle()).toMatchObject({ name: 'RpcError', ...error });
    expect(times).toHaveLength(4);
  });

  it.each([
    { code: 3, message: 'execution reverted: rate limit exceeded' },
    { code: -32005, message: 'query returned more than 10000 results' },
  ])('is not what %j is', async (other) => {
    const { settle, times } = node([json({ error: other }), ok]);
    expect(await settle()).toMatchObject(other);
    expect(times).toHaveLength(1);
  });
});

describe('the timeout', () => {
  it.each([
    ['headers', never],
    ['body', async () => ({ ...(await status(200)()), text: never })],
    ['fetch that heeds its signal', undefined],
  ])('ends a wait for the %s', async (_name, reply) => {
    const heeding = async () =>
      new Promise((_resolve, reject) =>
        signals[0].addEventListener('abort', reject),
      );
    const { settle, signals } = node([reply ?? heeding], { maxRetries: 0 });
    expect(await settle()).toEqual(transportError('timeout'));
    expect(Date.now() - NOW).toBe(15_000);
    expect(signals[0].aborted).toBe(true);
  });
});

describe('a signal', () => {
  it.each([
    ['a request', never],
    ['a pause', status(429, { 'Retry-After': '20' })],
  ])(
    'ends %s at once, leaves no timer and spares the circuit',
    async (_name, reply) => {
      const { start, settle, times } = node([reply, ok], {
        maxConsecutiveFailures: 1,
      });
      const controller = new AbortController();
      const outcome = start(1, controller.signal);
      await jest.advanceTimersByTimeAsync(1_000);
      controller.abort();
      expect(await outcome).toEqual(keyringError('aborted'));
      await jest.advanceTimersByTimeAsync(1);
      expect(jest.getTimerCount()).toBe(0);
      expect(times).toHaveLength(1);
      expect(await settle()).toBe('0x1');
    },
  );

  it('sends nothing if it has already fired', async () => {
    const { settle, times } = node([ok]);
    expect(await settle(1, AbortSignal.abort())).toEqual(
      keyringError('aborted'),
    );
    expect(times).toEqual([]);
  });
});

describe('the circuit breaker', () => {
  const options = { maxRetries: 0, maxConsecutiveFailures: 2 };

  it('spares one failing endpoint for a while', async () => {
    const { settle, times } = node([status(503), status(503), ok], options);
    await settle();
    await settle();
    expect(await settle()).toEqual(
      transportError('circuit-open', { mayHaveArrived: false }),
    );
    expect(times).toHaveLength(2);
    expect(await settle(2)).toBe('0x1');
    jest.advanceTimersByTime(30_000);
    expect(await settle()).toBe('0x1');
  });

  describe('in an outage of nine seconds', () => {
    const outage = async (request) =>
      Date.now() - NOW < 9_000 ? status(503)() : ok(request);

    /** Three requests a second, until the outage is just over. */
    async function callThroughout(start, background) {
      for (let second = 0; second < 9; second += 1) {
        [1, 2, 3].forEach(() => start(1, undefined, background));
        await jest.advanceTimersByTimeAsync(1_000);
      }
    }

    it('stops polling, but not the user, whose success lets polling go on', async () => {
      const { start, settle } = node([outage]);
      await callThroughout(start, true);
      expect(await start(1, undefined, true)).toEqual(
        transportError('circuit-open'),
      );
      expect(await settle()).toBe('0x1');
      expect(await settle(1, undefined, true)).toBe('0x1');
    });

    it('serves the user once it is over, even if their own requests failed', async () => {
      const { start, settle, times } = node([outage], { retryDelay: 0 });
      await callThroughout(start, false);
      // Without a breaker, 27 requests would have made 108 attempts.
      expect(times.length).toBeLessThan(60);
      expect(await Promise.all([settle(), settle(), settle()])).toEqual([
        '0x1',
        '0x1',
        '0x1',
      ]);
    });
  });

  it('stays open for a `circuitBreakDuration` that is given', async () => {
    const { settle } = node([status(503), status(503), ok], {
      ...options,
      circuitBreakDuration: 5_000,
    });
    await settle();
    await settle();
    jest.advanceTimersByTime(4_900);
    expect(await settle()).toEqual(transportError('circuit-open'));
    jest.advanceTimersByTime(100);
    expect(await settle()).toBe('0x1');
  });

  it('does not count reverts', async () => {
    const revert = json({ error: { code: 3, message: 'execution reverted' } });
    const { settle } = node([revert, revert, ok], options);
    await settle();
    await settle();
    expect(await settle()).toBe('0x1');
  });
});
