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
  const start = async (chainId = 1, signal) =>
    service
      .request(chainId, { method: 'eth_chainId' }, { signal })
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

  it('does not count reverts', async () => {
    const revert = json({ error: { code: 3, message: 'execution reverted' } });
    const { settle } = node([revert, revert, ok], options);
    await settle();
    await settle();
    expect(await settle()).toBe('0x1');
  });
});
