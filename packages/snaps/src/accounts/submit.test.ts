import {
  ADDRESS,
  ETHEREUM_SNAP,
  SIGNER,
  withAccount,
} from '../../test/accounts.js';
import {
  DAPP,
  destroyAll,
  failure,
  ID,
  OTHER,
  sleep,
  until,
} from '../../test/harness.js';

const HI = SIGNER.signMessageSync('hi');

afterAll(destroyAll);

/** Makes a request that the snap leaves pending. */
async function pend(parts, opts, redirect) {
  await parts.set({ reply: { pending: true, redirect }, seen: [] });
  const outcome = parts.sayHi(opts).catch((error) => error);
  await until(async () => (await parts.seen()).length > 0);
  const [{ params }] = await parts.seen();
  return { outcome, id: params.id };
}

describe('a pending request', () => {
  let parts;

  beforeAll(async () => {
    parts = await withAccount();
  });

  afterEach(() => until(() => parts.snaps.listPendingRequests().length === 0));

  it('is answered from the snap’s site, once, and its redirect closes', async () => {
    const next = parts.user.next();
    const redirect = { url: `${DAPP}/approve`, message: 'Go on' };
    const { outcome, id } = await pend(parts, undefined, redirect);

    expect(JSON.stringify((await next).content)).toContain(redirect.url);
    expect(parts.snaps.listPendingRequests()).toMatchObject([
      { id, snapId: ID, address: ADDRESS, redirect },
    ]);
    await parts.fromSite('keyring_approveRequest', { id });
    expect(await outcome).toBe(HI);
    expect(parts.wallet.confirmations.list()).toEqual([]);
    await expect(
      parts.notify('requestApproved', { id, result: HI }),
    ).rejects.toMatchObject({ code: -32001 });
  });

  it('is rejected from the snap’s site', async () => {
    const { outcome, id } = await pend(parts);
    await parts.fromSite('keyring_rejectRequest', { id });
    expect((await outcome).code).toBe('user-rejected');
  });

  it('is cancelled from its redirect', async () => {
    parts.user.answer = ({ onCancel }) => onCancel();
    const { outcome } = await pend(parts, undefined, { message: 'Wait' });
    expect((await outcome).code).toBe('user-rejected');
  });

  it('has its signature checked', async () => {
    const { outcome, id } = await pend(parts);
    await parts.notify('requestApproved', {
      id,
      result: SIGNER.signMessageSync('ho'),
    });
    expect((await outcome).code).toBe('wrong-device');
  });

  it.each([
    OTHER,
    `${DAPP}.other.example`,
    `${DAPP}@other.example`,
    'javascript:0',
  ])('fails on a redirect to %s', async (url) => {
    parts.shown.length = 0;
    const { outcome } = await pend(parts, undefined, { url });
    expect((await outcome).code).toBe('device-failed');
    expect(parts.shown).toEqual([]);
  });

  it('cannot be answered by another snap, and is withdrawn on abort', async () => {
    parts.user.answer = ({ onSubmit }) => onSubmit();
    await parts.install({ ...ETHEREUM_SNAP, id: 'npm:second' });
    const abort = new AbortController();
    const { outcome, id } = await pend(parts, { signal: abort.signal });
    for (const event of ['requestApproved', 'requestRejected']) {
      await expect(
        parts.notify(event, { id, result: HI }, 'npm:second'),
      ).rejects.toMatchObject({ code: -32001 });
    }
    abort.abort();

    expect((await outcome).code).toBe('aborted');
    await until(async () => (await parts.seen()).length > 1);
    expect((await parts.seen())[1]).toMatchObject({
      method: 'keyring_rejectRequest',
      params: { id },
    });
  });
});

it.each([
  ['the wallet locks', 'locked', ({ controller }) => controller.lock()],
  ['the wallet is destroyed', 'locked', ({ wallet }) => wallet.destroy()],
  [
    'its snap is disabled',
    'device-unavailable',
    ({ snaps }) => snaps.disable(ID),
  ],
  [
    'its snap is removed',
    'device-unavailable',
    ({ snaps }) => snaps.remove(ID),
  ],
  [
    'its snap crashes',
    'device-failed',
    ({ run }) =>
      run('() => void Promise.reject(new Error())').catch(() => null),
  ],
  [
    'its account is removed',
    'unknown-account',
    ({ controller }) => controller.removeAccount(ADDRESS),
  ],
])('ends a pending request when %s', async (_name, code, act) => {
  const parts = await withAccount();
  const { outcome } = await pend(parts);
  await act(parts);

  expect((await outcome).code).toBe(code);
  await until(() => parts.snaps.listPendingRequests().length === 0);
});

it('keeps a snap from its idle stop while a request is pending', async () => {
  const parts = await withAccount({ idleTime: 400 });
  const { outcome, id } = await pend(parts);
  await sleep(900);
  await parts.fromSite('keyring_approveRequest', { id });

  expect(await outcome).toBe(HI);
});

it('gives up after pendingTime', async () => {
  const parts = await withAccount({ pendingTime: 100 });
  const { outcome } = await pend(parts);

  expect((await outcome).code).toBe('limit-exceeded');
});

it('refuses a request for a disabled snap', async () => {
  const parts = await withAccount();
  await parts.snaps.disable(ID);

  expect((await failure(parts.sayHi())).code).toBe('device-unavailable');
});
