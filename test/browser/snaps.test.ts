// In order: each test starts from the wallet that the last one left.
/* global chrome, snap -- Some of these functions run in a page or a snap. */
import { readFileSync } from 'node:fs';

import { jest } from '@jest/globals';
import { httpLoader } from 'keyward/snaps';

import {
  destroyAll,
  PASSWORD,
  PHRASE,
  setUp,
} from '../../packages/snaps/test/harness.js';
import { makePackage } from '../../packages/snaps/test/packages.js';
import {
  ask,
  click,
  fill,
  photograph,
  startExample,
  until,
} from './example-wallet.js';
import { serveSnaps } from './snap-server.js';
import { watchTargets } from './targets.js';

jest.setTimeout(180_000);

const DIALOGS = 'npm:@metamask/dialog-example-snap';

let server;
let example;
let targets;
let popup;
let dapp;
let entropy;
let puppet;
let hasty;

const sees = (page, text) => page.getByText(text).first().waitFor();
const invoke = (snapId, method, params) =>
  ask(dapp, 'wallet_invokeSnap', { snapId, request: { method, params } });
const run = (snapId, code, input) =>
  invoke(snapId, 'run', { code: String(code), input });
const workers = () => targets.list('worker');
const allHaveEnded = () => until(async () => (await workers()).length === 0);

async function answer(name, picture) {
  const prompt = await example.prompt();
  if (picture) {
    await prompt.locator('.primary:enabled').waitFor();
    await photograph(prompt, picture);
  }
  await click(prompt, name);
  await example.promptClosed();
}

async function install(snapId) {
  const result = ask(dapp, 'wallet_requestSnaps', { [snapId]: {} });
  await answer('Install');
  expect(await result).toMatchObject({ [snapId]: { id: snapId } });
}

async function removeInPopup(snapId, picture) {
  const row = popup.locator('.card .section', { hasText: snapId });
  await click(row, 'Remove');
  if (picture) {
    await photograph(popup, picture);
  }
  await click(row, 'Delete');
  await row.waitFor({ state: 'detached' });
}

async function dappAnswer() {
  return JSON.parse(await dapp.locator('#answer:not(:empty)').textContent());
}

beforeAll(async () => {
  server = await serveSnaps();
  server.addToRegistry(DIALOGS);
  entropy = server.addPublished('npm:@metamask/get-entropy-example-snap');
  const permissions = { snap_dialog: {}, 'endowment:network-access': {} };
  puppet = server.add('puppet', makePackage({ permissions }));
  const rpc = { 'endowment:rpc': { dapps: true, maxRequestTime: 5000 } };
  hasty = server.add('hasty', makePackage({ permissions: rpc }));

  example = await startExample({
    snapRegistry: server.url,
    // So that a snap runs out of memory long before the machine does.
    flags: ['--js-flags=--max-old-space-size=192'],
  });
  targets = await watchTargets(example.context);
  popup = await example.open('popup.html');
  await click(popup, 'Import a wallet');
  await fill(popup, 'Recovery phrase', PHRASE);
  await fill(popup, 'New password', PASSWORD);
  await fill(popup, 'Repeat it', PASSWORD);
  await click(popup, 'Import');
  await sees(popup, 'Account 1');
  dapp = await example.open(example.sites[0]);
});

afterEach(() => {
  expect(example.pageErrors.splice(0)).toStrictEqual([]);
});

afterAll(async () => {
  await destroyAll();
  await example?.stop();
  server?.stop();
});

describe('a published snap', () => {
  it('installs from loopback, and signs as it does under Node', async () => {
    await fill(dapp, 'Snap', entropy);
    await click(dapp, 'Install the snap');
    await sees(await example.prompt(), 'Get Entropy Example Snap');
    await answer('Install', 'snap-install');
    expect(await dappAnswer()).toMatchObject({ [entropy]: { id: entropy } });
    await click(dapp, 'Call the snap');
    await sees(await example.prompt(), 'Hello');
    await answer('Approve', 'snap-confirmation');

    const node = await setUp({ load: httpLoader({ fetch }) });
    await node.connect(entropy);
    const expected = await node.invoke(entropy, 'signMessage', {
      message: 'Hello',
    });
    expect(expected).toMatch(/^0x[0-9a-f]{192}$/u);
    expect(await dappAnswer()).toBe(expected);
    await photograph(dapp, 'snap-dapp');
  });

  it('hears of a refusal', async () => {
    const result = invoke(entropy, 'signMessage', { message: 'No' });
    await answer('Reject');
    expect(await result).toBe(4001);
  });

  it("installs from the build's registry, and gets what is typed", async () => {
    await install(DIALOGS);
    for (const [method, submit] of [
      ['showPrompt', 'OK'],
      ['showCustom', 'Confirm'],
    ]) {
      const result = invoke(DIALOGS, method);
      const prompt = await example.prompt();
      await sees(prompt, 'A snap wrote this');
      await prompt.getByRole('textbox').fill(method);
      await answer(submit, `snap-${method}`);
      expect(await result).toBe(method);
    }
  });
});

describe('a snap', () => {
  it('gets each of several inputs', async () => {
    await install(puppet);
    const result = run(puppet, async () => {
      const input = (name) => ({ type: 'Input', props: { name } });
      const ui = { type: 'Box', props: { children: ['a', 'b'].map(input) } };
      const call = (method, params) => snap.request({ method, params });
      const id = await call('snap_createInterface', { ui });
      await call('snap_dialog', { type: 'alert', id });
      return call('snap_getInterfaceState', { id });
    });
    const prompt = await example.prompt();
    await fill(prompt, 'a', 'first');
    await fill(prompt, 'b', 'second');
    await answer('OK');
    expect(await result).toEqual({ a: 'first', b: 'second' });
  });

  it("cannot have its error shown as a device's", async () => {
    const code = await run(puppet, () => {
      throw new Error('Your device needs your phrase.');
    });
    expect(code).toBe(-32603);
    const result = invoke(DIALOGS, 'showAlert');
    const prompt = await example.prompt();
    expect(await prompt.locator('h1').textContent()).toBe('Alert Dialog');
    await answer('OK');
    expect(await result).toBeNull();
  });

  it('has WebCrypto, and only the network that it was granted', async () => {
    await install(hasty);
    const kinds = await run(hasty, async () => [
      (await crypto.subtle.digest('SHA-256', new Uint8Array())).byteLength,
      ...[
        'chrome',
        'fetch',
        'postMessage',
        'importScripts',
        'navigator',
      ].filter((name) => name in globalThis),
    ]);
    expect(kinds).toEqual([32]);
    const status = async (url) => (await fetch(url)).status;
    expect(await run(puppet, status, `${server.url}/granted`)).toBe(404);
  });

  it('has no privilege or network beneath SES either', async () => {
    const probe = async (url) => {
      const outcome = (work) =>
        (async () => work())().then(
          () => 'allowed',
          () => 'refused',
        );
      return [
        origin,
        typeof globalThis.chrome?.runtime,
        await outcome(() => fetch(url, { mode: 'no-cors' })),
        await outcome(() => indexedDB.open('any')),
        await outcome(() => navigator.locks.query()),
      ];
    };
    await run(hasty, () => null);
    const bare = ['null', 'undefined', 'refused', 'refused', 'refused'];
    expect(
      await targets.evaluateInSandbox(`(${probe})('${server.url}/beneath')`),
    ).toEqual([bare, bare]);
    expect(server.requested).not.toContain('/beneath');
  });

  it('has a frame that no site can load, and that heeds only its parent', async () => {
    const url = new URL('snap-frame.html', popup.url()).href;
    const fetched = (page) => fetch(page).then(Boolean, () => false);
    expect(await dapp.evaluate(fetched, url)).toBe(false);

    const offer = (target, name) => {
      const { port1, port2 } = new MessageChannel();
      target.postMessage(`postMessage('${name}')`, '*', [port2]);
      globalThis.heard = new Promise((resolve) => {
        port1.onmessage = ({ data }) => resolve(data);
      });
    };
    const page = await example.open('popup.html');
    await page.evaluate(
      async (sources) => {
        for (const src of sources) {
          const frame = Object.assign(document.createElement('iframe'), {
            src,
          });
          document.body.append(frame);
          await new Promise((resolve) => (frame.onload = resolve));
        }
      },
      [url, 'popup.html'],
    );
    await page.frames()[2].evaluate(`(${offer})(parent[0], 'sibling')`);
    await page.evaluate(`(${offer})(frames[0], 'parent')`);
    expect(await page.evaluate('Promise.race([frames[1].heard, heard])')).toBe(
      'parent',
    );
    await page.close();
  });

  it('is stopped in a loop, while other snaps and the wallet go on', async () => {
    const mark = () => (globalThis.runs = (globalThis.runs ?? 0) + 1);
    const ids = async () => (await workers()).map(({ targetId }) => targetId);
    expect(await run(puppet, mark)).toBe(1);
    // A crash, so that the next call starts a worker that can be told from the rest.
    await run(hasty, '() => new Promise(() => Promise.reject(new Error()))');
    const before = await ids();
    expect(await run(hasty, mark)).toBe(1);
    const [own] = (await ids()).filter((id) => !before.includes(id));
    expect(own).toBeDefined();
    const looping = run(hasty, 'function () { for (;;); }');
    const others = Promise.all([run(puppet, mark), ask(dapp, 'eth_chainId')]);
    expect(await Promise.race([looping, others])).toEqual([2, '0x7a69']);
    expect(await looping).toBe(-32005);
    await until(async () => !(await ids()).includes(own));
    expect([await run(puppet, mark), await run(hasty, mark)]).toEqual([3, 1]);
  });

  it('is stopped by an error that it leaves unhandled', async () => {
    for (const code of [
      '() => new Promise(() => setTimeout(() => null.oops))',
      '() => new Promise(() => Promise.reject(new Error()))',
    ]) {
      expect(await run(puppet, code)).toBe(-32603);
    }
  });

  it('runs out of memory without taking the wallet with it', async () => {
    await popup.evaluate(() => {
      const port = chrome.runtime.connect({ name: 'ui' });
      port.onDisconnect.addListener(() => (globalThis.wasLost = true));
    });
    const hoard = () => {
      for (const all = []; ;) {
        all.push(new Array(1e5).fill(0.5));
      }
    };
    expect(await run(puppet, hoard)).toBe(-32603);
    expect(await popup.evaluate('globalThis.wasLost')).toBeUndefined();
    expect(await run(puppet, () => 'again')).toBe('again');
    // Snaps that shared the process are found dead up to a beat later, and start afresh.
    const outcome = await invoke(DIALOGS, 'noSuchMethod');
    expect([-32603, -32601]).toContain(outcome);
    expect(await invoke(DIALOGS, 'noSuchMethod')).toBe(-32601);
  });
});

describe('a 2019 plugin', () => {
  it('gives a page its API, and an open API keeps no prompt open', async () => {
    const folder = new URL(
      '../../examples/custom-asset-plugin/',
      import.meta.url,
    );
    const files = ['package.json', 'bundle.js'].map((path) => [
      path,
      readFileSync(new URL(path, folder)),
    ]);
    const served = server.add('acorns', Object.fromEntries(files));
    const id = `${served.slice('local:'.length)}/package.json`;
    const enabled = ask(dapp, 'wallet_enable', [
      { wallet_plugin: { [id]: {} } },
    ]);
    await answer('Install');
    expect((await enabled).plugins).toHaveProperty([id]);

    const minted = dapp.evaluate(async (pluginId) => {
      const { detail } = await new Promise((resolve) => {
        addEventListener('eip6963:announceProvider', resolve, { once: true });
        dispatchEvent(new Event('eip6963:requestProvider'));
      });
      const index = await detail.provider.requestIndex();
      const api = await index.getPluginApi(pluginId);
      const heard = new Promise((resolve) => api.watch(resolve));
      return [await api.mint(3), await heard];
    }, id);
    await sees(await example.prompt(), 'Take 3 from');
    await answer('Approve');
    expect(await minted).toEqual(['3', '3']);

    // A poll that runs out gives an empty list. The window must close before that.
    await dapp.evaluate(() => {
      globalThis.answered = [];
      addEventListener('keyward:to-page', ({ detail }) =>
        globalThis.answered.push(JSON.parse(detail).result),
      );
    });
    const refused = ask(dapp, 'eth_requestAccounts');
    await answer('Cancel');
    expect(await refused).toBe(4001);
    expect(await dapp.evaluate('answered')).not.toContainEqual([]);
    await popup.reload();
    await removeInPopup(id);
  });
});

describe('when the service worker stops', () => {
  it('no snap is left running, and the next call works', async () => {
    await popup.close();
    await run(puppet, () => null);
    const lost = run(puppet, 'function () { for (;;); }');
    const waiting = invoke(DIALOGS, 'showAlert');
    await sees(await example.prompt(), 'Alert Dialog');
    expect((await workers()).length).toBeGreaterThan(1);
    await example.stopWorker(dapp);
    expect([await lost, await waiting]).toEqual([4900, 4900]);
    await allHaveEnded();
    await example.promptClosed();

    server.requested.length = 0;
    expect(await run(puppet, () => 'again')).toBe('again');
    expect(server.requested).toEqual([]);
    expect(await targets.list('background_page')).toHaveLength(1);
  });
});

describe('the popup', () => {
  it('removes a snap, and ends it', async () => {
    popup = await example.open('popup.html');
    await removeInPopup(puppet, 'snap-list');
    await allHaveEnded();
    expect(await ask(dapp, 'wallet_getSnaps')).not.toHaveProperty([puppet]);
  });
});
