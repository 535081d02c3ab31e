import { Messenger } from '@metamask/messenger';
import nock from 'nock';

export const API_KEY = '9aa3d95b3bc440fa88ea12eaa4456161';
export const TOKEN = 'query-token';
const ORIGIN = 'https://node.example';
const PATH = `/v3/${API_KEY}?token=${TOKEN}`;
export const RPC_URL = ORIGIN + PATH;

/** Lets nothing leave the machine, and fails a test that left a reply unused. */
export function useNock() {
  beforeAll(() => {
    nock.disableNetConnect();
    nock.enableNetConnect(/^127\.0\.0\.1(:|$)/u);
  });
  afterEach(() => {
    const pending = nock.pendingMocks();
    nock.abortPendingRequests();
    nock.cleanAll();
    expect(pending).toEqual([]);
  });
  afterAll(() => nock.restore());
}

export function setup(Service, options = {}) {
  const root = new Messenger({ namespace: 'Root' });
  const service = new Service({
    messenger: new Messenger({ namespace: Service.name, parent: root }),
    fetch,
    chains: [{ chainId: 1, rpcUrl: RPC_URL }],
    retryDelay: 1,
    ...options,
  });
  return { service, root };
}

/** The next request to the node, or the next for `method`. */
export const post = (method) =>
  nock(ORIGIN).post(PATH, (body) => !method || body.method === method);

export const answer = (method, fields, status = 200) =>
  post(method).reply(status, (_path, { id }) => ({
    jsonrpc: '2.0',
    id,
    ...fields,
  }));

export const refusal = (message, code = -32000) => ({
  error: { code, message },
});

export const transportError = (reason, fields = {}) =>
  expect.objectContaining({ name: 'TransportError', reason, ...fields });

export const keyringError = (code, message = /./u) =>
  expect.objectContaining({
    name: 'KeyringError',
    code,
    message: expect.stringMatching(message),
  });
