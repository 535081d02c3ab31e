const WEATHER = {
  fine: 60,
  slow: 8,
  lagging: 6,
  limited: 4,
  tooMany: 2,
  unreachable: 2,
  answerLost: 4,
  answerGarbled: 4,
  timedOut: 1,
};

export const sleep = (milliseconds) =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A `fetch` in front of the chain, which fails in all the ways that a hosted node does. */
export class Gateway {
  isCalm = false;

  /** While `Date.now()` is before `until`, every call to `method`, or to any, meets this fault. */
  spell = { until: 0 };

  constructor({ chain, random, count, onBroadcast }) {
    Object.assign(this, { chain, random, count, onBroadcast });
  }

  fetch = async (_url, { body }) => {
    const { id, method, params } = JSON.parse(body);
    const isBroadcast = method === 'eth_sendRawTransaction';
    const tx = isBroadcast ? this.chain.parse(params[0]) : undefined;
    const weather = this.#weather(method, isBroadcast);
    const reply = (answer, status = 200) => ({
      status,
      headers: { get: () => null },
      text: async () => JSON.stringify({ jsonrpc: '2.0', id, ...answer }),
    });
    const error = (code, message) => reply({ error: { code, message } });
    if (isBroadcast) {
      this.onBroadcast(tx);
    }
    const delay = { slow: 4000, timedOut: 40_000 }[weather];
    if (delay) {
      this.count('delays');
      await sleep(this.random.below(delay));
    }
    if (weather === 'limited' || weather === 'tooMany') {
      this.count('rateLimits');
      return weather === 'limited'
        ? error(-32005, 'project ID request rate exceeded')
        : reply({}, 429);
    }
    if (weather === 'unreachable') {
      throw new TypeError('fetch failed');
    }
    const refusal = isBroadcast ? this.chain.submit(tx) : undefined;
    if (isBroadcast) {
      tx.wasAccepted ||= !refusal;
      tx.wasRefused ||= Boolean(refusal);
    }
    const result = isBroadcast
      ? tx.hash
      : this.chain.read(method, params, weather === 'lagging');
    if (delay) {
      await sleep(this.random.below(delay));
    }
    if (weather === 'answerLost' || weather === 'answerGarbled') {
      this.count('lostAnswers');
      return weather === 'answerLost'
        ? reply({}, 504)
        : error(-32099, 'upstream hiccup');
    }
    return refusal ? error(-32000, refusal) : reply({ result });
  };

  #weather(method, isBroadcast) {
    const { until, fault, only = method } = this.spell;
    if (this.isCalm) {
      return 'fine';
    }
    if (Date.now() < until && only === method) {
      return fault;
    }
    // Broadcasts are few, and matter most, so they fail more often.
    return this.random.weighted(
      isBroadcast ? { ...WEATHER, fine: 25 } : { ...WEATHER, fine: 200 },
    );
  }
}
