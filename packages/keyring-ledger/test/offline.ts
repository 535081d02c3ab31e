import nock from 'nock';

/** Fails each test that tries to reach a server, and lets no attempt out. */
export function stayOffline() {
  const attempts = [];
  const { fetch } = globalThis;
  const note = (request) => attempts.push(String(request?.host ?? request));
  beforeAll(() => {
    nock.disableNetConnect();
    nock.emitter.on('no match', note);
    globalThis.fetch = async (url) => {
      note(url);
      throw new Error('Tests are offline.');
    };
  });
  afterEach(() => {
    expect(attempts.splice(0)).toEqual([]);
  });
  afterAll(() => {
    globalThis.fetch = fetch;
    nock.emitter.off('no match', note);
    nock.restore();
  });
}
