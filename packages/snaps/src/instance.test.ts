import { afterEach, describe, expect, it } from '@jest/globals';
import { workerRuntime } from 'keyward/snaps/node';

import {
  destroyAll,
  failure,
  ID,
  setUp,
  sleep,
  until,
  withSnap,
} from '../test/harness.js';

afterEach(destroyAll);

const CONFIRM = `snap.request({ method: 'snap_dialog', params: { type: 'confirmation', content: { type: 'text', value: 'Sure?' } } })`;

describe('the sandbox', () => {
  it("has the usual globals, none of Node's, and no way to the outer realm", async () => {
    const { run } = await withSnap({ 'endowment:network-access': {} });

    expect(
      await run('(names) => names.filter((name) => name in globalThis)', [
        'process',
        'require',
        'Buffer',
        'WebSocket',
        'SharedArrayBuffer',
        'setImmediate',
      ]),
    ).toEqual([]);
    expect(
      await run(`() => [snap.request, fetch, URL, Date, crypto.subtle.digest, setTimeout].map((given) => {
        try { return typeof given.constructor('return process')(); } catch { return 'undefined'; }
      })`),
    ).toEqual(Array(6).fill('undefined'));
    expect(
      (await failure(run('() => { Array.prototype.map = 1; }'))).message,
    ).toMatch(/read.only|override/iu);
    expect(
      await run(`async () => {
        crypto.subtle.extra = 1;
        clearTimeout(setTimeout(() => { throw 1; }));
        await new Promise((resolve) => setTimeout(resolve, 5));
        const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode('abc'));
        return [Date.now() > 0, Math.random() < 1, self === globalThis, new Float64Array(1).length, new Uint8Array(hash)[0]];
      }`),
    ).toEqual([true, true, true, 1, 0xba]);
  });

  it('formats and sorts by locale', async () => {
    const { run } = await withSnap();
    const code = `() => [
      (1234.5).toLocaleString('en-US', { style: 'currency', currency: 'USD' }),
      ['B', 'a'].sort((one, other) => one.localeCompare(other, 'en')),
    ]`;

    expect(await run(code)).toEqual(['$1,234.50', ['a', 'B']]);
  });

  it("gives no message port through the hooks on Node's own classes", async () => {
    const { run } = await withSnap({ 'endowment:network-access': {} });

    expect(
      await run(`() => [AbortSignal.abort(), new Blob([]).stream(), new Response('').body].flatMap((given) =>
        Object.getOwnPropertySymbols(Object.getPrototypeOf(given))
          .filter((key) => /transfer_list/u.test(key.description))
          .flatMap((key) => given[key]().map((port) => port.constructor.name)))`),
    ).toEqual([]);
    expect(await run(`() => new Response('a').clone().text()`)).toBe('a');
  });

  it('refuses JSON that is too deep or has too many values, and goes on', async () => {
    const { run } = await withSnap({ snap_manageState: {} });
    await run('() => { globalThis.mark = 1; }');
    const set = (key, value) =>
      run(
        `() => snap.request({ method: 'snap_setState', params: { key: '${key}', value: ${value}, encrypted: false } })`,
      );
    for (const value of [
      'Array(6000).fill().reduce((inner) => [inner], 1)',
      'Array(2.2e6).fill(0)',
    ]) {
      expect((await failure(run(`() => ${value}`))).message).toMatch('at most');
      expect((await failure(set('a', value))).message).toMatch('at most');
    }
    await set('a', 'Array(1.1e6).fill(0)');
    expect((await failure(set('b', 'Array(1.1e6).fill(0)'))).code).toBe(-32005);

    const text = `${'['.repeat(600)}\\"${'{'.repeat(600)}\\`;
    expect(await run('(text) => [text, text, mark]', text)).toEqual([
      text,
      text,
      1,
    ]);
  });

  it('passes only JSON, and the code of an error', async () => {
    const { run } = await withSnap({});

    expect(
      await run('() => ({ f() {}, when: new Date(0), gone: undefined })'),
    ).toEqual({ when: '1970-01-01T00:00:00.000Z' });
    expect(await run('() => {}')).toBeNull();
    expect((await failure(run('() => 1n'))).message).toContain('BigInt');
    expect(
      await failure(
        run(
          `() => { throw { code: -31002, data: { cause: { code: 7, message: 'No.', data: [1] } } }; }`,
        ),
      ),
    ).toMatchObject({ code: 7, message: 'No.', data: [1] });
    expect(
      await failure(run(`() => { throw { message: 'No.', data: 1n }; }`)),
    ).toMatchObject({ code: -32603, message: 'No.' });
    expect(
      (await failure(run('() => { throw { get code() { throw 1; } }; }'))).code,
    ).toBe(-32603);
  });

  it('waits for a bundle that exports a promise, as one with WebAssembly does', async () => {
    const { install, invoke } = await setUp();
    const later = (value) =>
      `module.exports = new Promise((resolve) => setTimeout(resolve, 20)).then(() => ${value});`;
    await install({ bundle: later('({ onRpcRequest: () => 1 })') });
    expect(await invoke(ID, 'x')).toBe(1);

    const broken = install({ version: '2.0.0', bundle: later('null.oops') });
    expect((await failure(broken)).message).toContain('failed to load');
    expect(await invoke(ID, 'x')).toBe(1);
  });

  it('serves a request that a bundle makes as it loads, and names a missing handler', async () => {
    const { install, invoke } = await setUp();
    await install({
      permissions: { snap_getPreferences: {} },
      bundle: `const early = snap.request({ method: 'snap_getPreferences' }); module.exports = { onRpcRequest: () => early, other: 1 };`,
    });
    expect(await invoke(ID, 'x')).toMatchObject({ locale: 'en' });

    await install({ version: '2.0.0', bundle: '' });
    expect((await failure(invoke(ID, 'x'))).message).toContain(
      'does not export onRpcRequest',
    );
  });
});

describe('a snap that misbehaves', () => {
  it.each([
    ['loops', '() => { for (;;); }', 'timed out', { requestTime: 1000 }],
    [
      'never answers',
      '() => new Promise(() => {})',
      'timed out',
      { requestTime: 1000 },
    ],
    [
      'loops during a dialog',
      `() => { ${CONFIRM}; for (;;); }`,
      'timed out',
      { requestTime: 1000 },
    ],
    [
      'loops in slices during a dialog',
      `() => { setInterval(() => { for (const end = Date.now() + 90; Date.now() < end; ); }); return ${CONFIRM}; }`,
      'timed out',
      { requestTime: 1000 },
    ],
    [
      'crashes',
      '() => new Promise(() => setTimeout(() => { throw 1; }))',
      'crashed',
    ],
    [
      'floods',
      `() => { for (;;) snap.request({ method: 'snap_startTrace' }); }`,
      /flooded|memory/u,
    ],
    [
      'floods the log',
      '() => { for (;;) console.log(1); }',
      'flooded the log',
      { onLog: () => undefined },
    ],
    [
      'fills its heap',
      '() => { for (const all = []; ; ) all.push(Array(1e5).fill(1)); }',
      'memory',
    ],
    [
      'allocates too much at once',
      '() => Array(3e7).fill(1.5).length',
      'memory',
    ],
    [
      'fills buffers',
      '() => { for (const all = []; ; ) all.push(new Uint8Array(2 ** 20).fill(1)); }',
      'memory',
    ],
  ])(
    'is stopped if it %s, and starts afresh',
    async (_name, code, message, options = {}) => {
      const runtime = workerRuntime({ memoryLimit: 96 });
      const { run, user, wallet } = await withSnap(
        { snap_dialog: {} },
        { runtime, ...options },
      );
      user.answer = () => undefined;
      await run('() => { globalThis.mark = 1; }');

      expect((await failure(run(code))).message).toMatch(message);
      expect(wallet.confirmations.list()).toEqual([]);
      expect(await run('() => typeof mark')).toBe('undefined');
    },
  );

  it('is stopped if its downloads together outgrow the limit', async () => {
    const part = new Uint8Array(15 * 2 ** 20);
    const fetch = async () =>
      new Response(new ReadableStream({ start: (body) => body.enqueue(part) }));
    const { run } = await withSnap(
      { 'endowment:network-access': {} },
      { fetch, requestTime: 5000 },
    );
    const code = `() => Promise.all(Array(10).fill('https://api.example').map((url) => fetch(url)))`;

    expect((await failure(run(code))).message).toContain('flooded');
  });

  it.each([
    [
      'nests too deeply',
      1,
      `${'['.repeat(600)}${']'.repeat(600)}`,
      'unreadable',
    ],
    ['keeps the wallet reading', 60, `"${'a'.repeat(2 ** 20)}"`, 'timed out'],
  ])(
    'is stopped by the host if it %s',
    async (_name, count, payload, message) => {
      const runtime = {
        start: ({ onMessage }) => ({
          stop: () => undefined,
          send(text) {
            const { type, id } = JSON.parse(text);
            for (let at = 0; type === 'invoke' && at < count; at += 1) {
              onMessage(
                `{"type":"request","id":${at},"channel":"snap","payload":${payload}}`,
              );
            }
            if (type !== 'reply') {
              onMessage(
                JSON.stringify({ type: 'reply', id, result: ['onRpcRequest'] }),
              );
            }
          },
        }),
      };
      const { invoke } = await withSnap({}, { runtime, requestTime: 1000 });

      expect((await failure(invoke(ID, 'x'))).message).toContain(message);
    },
  );

  it('is not charged for the time that the user takes, even through another snap', async () => {
    const { install, run, user } = await setUp({ requestTime: 1500 });
    await install({
      permissions: { snap_dialog: {}, 'endowment:rpc': { snaps: true } },
    });
    await install({
      id: 'npm:caller',
      permissions: { wallet_snap: { [ID]: {} } },
    });
    user.answer = ({ onSubmit }) => sleep(2500).then(onSubmit);
    const request = { method: 'run', params: { code: `() => ${CONFIRM}` } };

    expect(
      await run(
        '(params) => snap.request({ method: "wallet_invokeSnap", params })',
        { snapId: ID, request },
        'npm:caller',
      ),
    ).toBe(true);
  });

  it('cannot keep itself running by calling snaps', async () => {
    const { install, invoke } = await setUp();
    await install({
      permissions: {
        'endowment:rpc': { dapps: true, snaps: true },
        wallet_snap: { [ID]: {} },
      },
      bundle: `
        const call = (method) => snap.request({ method: 'wallet_invokeSnap', params: { snapId: '${ID}', request: { method } } });
        const refusals = [];
        const note = ({ code }) => { refusals.push(code); };
        const early = call('refusals');
        const methods = {
          relay() { call('relay').catch(note); },
          later() { const again = () => setTimeout(() => call('refusals').then(again, note)); again(); },
          async many() { for (let at = 0; at < 20; at += 1) await call('refusals'); return early; },
          refusals: () => refusals,
        };
        exports.onRpcRequest = ({ request }) => methods[request.method]();`,
    });

    expect(await invoke(ID, 'many')).toEqual([]);
    for (const [count, method] of ['relay', 'later'].entries()) {
      await invoke(ID, method);
      await until(async () => {
        await sleep(100);
        return (await invoke(ID, 'refusals')).length > count;
      });
    }
    expect(await invoke(ID, 'refusals')).toEqual([-32005, -32005]);
  });

  it('ends a ring of calls that each wait for the next', async () => {
    const { install, invoke } = await setUp();
    await install({
      permissions: {
        'endowment:rpc': { dapps: true, snaps: true },
        wallet_snap: { [ID]: {} },
      },
      bundle: `exports.onRpcRequest = ({ request: { params: [depth] } }) => snap
        .request({ method: 'wallet_invokeSnap', params: { snapId: '${ID}', request: { method: 'x', params: [depth + 1] } } })
        .catch(({ code }) => [depth, code]);`,
    });

    expect(await invoke(ID, 'x', [0])).toEqual([8, -32005]);
  });

  it('is stopped when idle, and when the wallet is destroyed', async () => {
    let stops = 0;
    const real = workerRuntime();
    const runtime = {
      start(events) {
        const { send, stop } = real.start(events);
        return { send, stop: () => stop((stops += 1)) };
      },
    };
    const { snaps, wallet } = await withSnap({}, { runtime, idleTime: 100 });
    await until(() => stops === 1);

    const params = { code: '() => new Promise(() => {})' };
    const open = failure(snaps.invoke(ID, { method: 'run', params }));
    await wallet.destroy();
    expect((await open).message).toContain('destroyed');
    expect(stops).toBe(2);
  });
});
