// One user's story, in order: each test starts from the wallet that the last one left.
import { jest } from '@jest/globals';
import {
  HDNodeWallet,
  parseEther,
  verifyMessage,
  verifyTypedData,
} from 'ethers';
import { urFrames } from 'keyward/keyring-qr';
import { simulatedQrDevice } from 'keyward/testing';

import {
  ask,
  click,
  fill,
  photograph,
  startExample,
  until,
} from './example-wallet.js';
import { filmCode, scanScreen } from './qr-screen.js';

jest.setTimeout(180_000);

const PHRASE = `${'test '.repeat(11)}junk`;
const DEVICE_PHRASE = `${'abandon '.repeat(11)}about`;
const PASSWORD = 'correct horse';
const NEW_PASSWORD = 'battery staple';
const PAYEE = '0x000000000000000000000000000000000000dEaD';
const addressAt = (phrase, index) =>
  HDNodeWallet.fromPhrase(phrase, '', `m/44'/60'/0'/0/${index}`).address;
const [FIRST, SECOND] = [0, 1].map((index) => addressAt(PHRASE, index));
const ON_DEVICE = addressAt(DEVICE_PHRASE, 0);
const device = simulatedQrDevice({ mnemonic: DEVICE_PHRASE });

let example;
let popup;
let dapp;

const sees = (page, text) => page.getByText(text).first().waitFor();
const sign = (text, from = FIRST) => ask(dapp, 'personal_sign', [text, from]);
const session = () => popup.evaluate('chrome.storage.session.get()');

async function answer(name) {
  await click(await example.prompt(), name);
  await example.promptClosed();
}

async function dappAnswer() {
  return JSON.parse(await dapp.locator('#answer:not(:empty)').textContent());
}

beforeAll(async () => {
  example = await startExample();
  popup = await example.open('popup.html');
  dapp = await example.open(example.sites[0]);
});

afterEach(() => {
  expect(example.pageErrors.splice(0)).toStrictEqual([]);
});

afterAll(() => example?.stop());

describe('the popup', () => {
  it('points out a misspelt word, then imports the phrase', async () => {
    await click(popup, 'Import a wallet');
    await fill(popup, 'Recovery phrase', PHRASE.replace('junk', 'jnuk'));
    await sees(popup, /Word 12 .* Did you mean .*junk/u);
    await photograph(popup, 'import');
    await fill(popup, 'Recovery phrase', PHRASE);
    await fill(popup, 'New password', PASSWORD);
    await click(popup, 'Import');
    await sees(popup, 'The two passwords differ');
    await fill(popup, 'Repeat it', PASSWORD);
    await click(popup, 'Import');
    await sees(popup, '10000 ETH');
    await click(popup, 'Add account');
    await sees(popup, SECOND);
    expect(await popup.locator('.account .mono').allTextContents()).toEqual([
      FIRST,
      SECOND,
    ]);
  });
});

describe('a dapp', () => {
  it('finds the wallet by EIP-6963, and gets only the chosen account', async () => {
    expect(await dapp.locator('option').allTextContents()).toEqual([
      'Keyward example',
    ]);
    expect(await ask(dapp, 'eth_accounts')).toEqual([]);
    await click(dapp, 'Connect');
    const prompt = await example.prompt();
    await sees(prompt, example.sites[0]);
    await photograph(prompt, 'connect');
    await answer('Connect');
    expect(await dappAnswer()).toEqual([FIRST.toLowerCase()]);
    await sees(dapp, `accountsChanged ["${FIRST}"]`);
  });

  it('gets a message and typed data signed', async () => {
    await click(dapp, 'Sign a message');
    await answer('Sign');
    expect(verifyMessage('Hello from the test dapp', await dappAnswer())).toBe(
      FIRST,
    );
    await click(dapp, 'Sign typed data');
    await answer('Sign');
    const signer = verifyTypedData(
      { name: 'Test dapp', chainId: 31337 },
      { Note: [{ name: 'text', type: 'string' }] },
      { text: 'Hello' },
      await dappAnswer(),
    );
    expect(signer).toBe(FIRST);
  });

  it('has its markup shown as text, and hears of a refusal', async () => {
    const result = sign('<img src=x><b>Pay</b>\u202e');
    const prompt = await example.prompt();
    await sees(prompt, '<img src=x><b>Pay</b>⟨U+202E⟩');
    expect(await prompt.locator('main img, main b').count()).toBe(0);
    await answer('Cancel');
    expect(await result).toBe(4001);
  });

  it('is refused when the user closes the window on an alert', async () => {
    const data = `0x095ea7b3${SECOND.slice(2).padStart(64, '0')}${'f'.repeat(64)}`;
    const result = ask(dapp, 'eth_sendTransaction', [
      { from: FIRST, to: PAYEE, data },
    ]);
    const prompt = await example.prompt();
    await prompt.locator('.alert.danger').waitFor();
    await prompt.locator('.primary:enabled').waitFor();
    await photograph(prompt, 'alert');
    await prompt.close();
    expect(await result).toBe(4001);
  });

  it('sends a transaction that is mined', async () => {
    await click(dapp, 'Send 0.01 ETH');
    await sees(await example.prompt(), '0.01 ETH');
    await answer('Confirm');
    await sees(dapp, `"hash":"${await dappAnswer()}","status":"confirmed"`);
    const balance = await example.anvil.rpc('eth_getBalance', PAYEE, 'latest');
    expect(BigInt(balance)).toBe(parseEther('0.01'));
  });

  it('gains nothing from clicks meant for the request before', async () => {
    const first = sign('harmless');
    const prompt = await example.prompt();
    await sees(prompt, 'harmless');
    const second = sign('swapped in');
    await sees(prompt, '1 more waiting');
    // In the page, so that the click follows the swap at once on any machine.
    await prompt.evaluate(() => {
      const main = document.querySelector('main');
      new MutationObserver(() => {
        main.querySelector('.primary')?.click();
      }).observe(main, { childList: true });
    });
    await click(prompt, 'Sign');
    expect(verifyMessage('harmless', await first)).toBe(FIRST);
    await sees(prompt, 'swapped in');
    await answer('Cancel');
    expect(await second).toBe(4001);
  });

  it('has its prompt closed when its last tab closes', async () => {
    const other = await example.open(example.sites[1]);
    await click(other, 'Connect');
    await sees(await example.prompt(), example.sites[1]);
    await other.close();
    await expect(example.promptClosed()).resolves.toBeUndefined();
  });
});

describe('the origin', () => {
  async function frameIn(page, attributes) {
    const element = await page.evaluateHandle(async (given) => {
      const frame = Object.assign(document.createElement('iframe'), given);
      document.body.append(frame);
      await new Promise((resolve) => (frame.onload = resolve));
      return frame;
    }, attributes);
    return element.contentFrame();
  }

  it('is not what a page claims', async () => {
    const [trusted, own] = example.sites;
    const liar = await example.open(own);
    const lie = { origin: trusted, sender: { origin: trusted } };
    await liar.evaluate((origin) => (window.origin = origin), trusted);
    expect(await ask(liar, 'personal_sign', ['hi', FIRST], lie)).toBe(4100);

    await liar.evaluate((claims) => {
      const request = {
        kind: 'request',
        id: -1,
        method: 'eth_requestAccounts',
      };
      for (const detail of [
        'null',
        '{',
        JSON.stringify({ ...request, ...claims }),
      ]) {
        dispatchEvent(new CustomEvent('keyward:from-page', { detail }));
      }
    }, lie);
    const prompt = await example.prompt();
    await sees(prompt, own);
    expect(await prompt.getByText(trusted).count()).toBe(0);
    await answer('Cancel');
    await liar.close();
  });

  it('decides how large a request may be, before it is parsed', async () => {
    const stranger = await example.open(example.sites[1]);
    // The page builds the params, as they are too many to pass to it.
    const askWithValues = (page, count) =>
      page.evaluate(
        (length) =>
          new Promise((resolve) => {
            const request = {
              method: 'no_method',
              params: Array(length).fill({}),
            };
            addEventListener(
              'eip6963:announceProvider',
              ({ detail }) =>
                resolve(
                  detail.provider.request(request).catch(({ code }) => code),
                ),
              { once: true },
            );
            dispatchEvent(new Event('eip6963:requestProvider'));
          }),
        count,
      );
    // Only the wallet says 4200, so those requests were parsed.
    expect([
      await askWithValues(stranger, 1000),
      await askWithValues(stranger, 600_000),
      await askWithValues(stranger, 10_000_000),
      await askWithValues(dapp, 600_000),
      await askWithValues(dapp, 10_000_000),
    ]).toEqual([4200, -32005, -32005, 4200, -32005]);
    const commas = '\\",'.repeat(600_000);
    expect(await ask(stranger, 'no_method', [commas])).toBe(4200);
    await stranger.close();
  });

  it("is a frame's own, and a sandboxed frame has none", async () => {
    const [trusted, other] = example.sites;
    const foreign = await frameIn(dapp, { src: other });
    expect(await ask(foreign, 'eth_accounts')).toEqual([]);
    const sandbox = 'allow-scripts';
    const opaque = await frameIn(dapp, { src: trusted, sandbox });
    expect(await ask(opaque, 'eth_accounts')).toBe(4100);
    await dapp.reload();
    expect(await ask(dapp, 'eth_accounts')).toEqual([FIRST.toLowerCase()]);
  });

  it('keeps a content script from the privileged port and the vault', async () => {
    const devtools = await example.context.newCDPSession(dapp);
    const worlds = [];
    devtools.on('Runtime.executionContextCreated', (event) =>
      worlds.push(event.context),
    );
    await devtools.send('Runtime.enable');
    const { id } = worlds.find(({ name }) => name === 'Keyward example');
    const run = async (expression) => {
      const options = { expression, contextId: id, awaitPromise: true };
      return (await devtools.send('Runtime.evaluate', options)).result.value;
    };
    const outcome = await run(`new Promise((resolve) => {
      const port = chrome.runtime.connect({ name: 'ui' });
      port.onMessage.addListener(() => resolve('answered'));
      port.onDisconnect.addListener(() => resolve('closed'));
      port.postMessage({ id: 1, name: 'lock' });
    })`);
    expect(outcome).toBe('closed');
    expect(
      await run(
        `(async () => chrome.storage.local.get())().catch(() => 'refused')`,
      ),
    ).toBe('refused');
    expect(await ask(dapp, 'eth_accounts')).toHaveLength(1);
    await devtools.detach();
  });
});

describe('a QR device', () => {
  it('pairs through the camera', async () => {
    filmCode(example.film, device.pairingCode());
    await click(popup, 'Pair a QR device');
    await fill(popup, 'Or paste its text', 'not a code');
    await popup.locator('.scanner .error:not(:empty)').waitFor();
    await photograph(popup, 'pair');
    await click(popup, 'Scan with the camera');
    await sees(popup, ON_DEVICE);
    await sees(popup, /^0 ETH/u);
    await photograph(popup, 'home');

    const granted = ask(dapp, 'wallet_requestPermissions', [
      { eth_accounts: {} },
    ]);
    await (await example.prompt()).getByLabel(ON_DEVICE).check();
    await answer('Connect');
    await granted;
    expect(await ask(dapp, 'eth_accounts')).toContain(ON_DEVICE.toLowerCase());
  });

  it('signs the animated code on screen, and its answer is pasted', async () => {
    const text = 'A message that is too long for one frame. '.repeat(12);
    const result = sign(text, ON_DEVICE);
    const prompt = await example.prompt();
    await click(prompt, 'Sign');
    const { ur, total } = await scanScreen(prompt);
    expect(total).toBeGreaterThan(2);
    await photograph(prompt, 'qr');
    const frames = urFrames(device.signatureCode(ur), {
      maxFragmentLength: 30,
    });
    const lines = Array.from({ length: frames.count }, () => frames.next());
    await fill(prompt, 'Or paste its text', ` "${lines.join('"\r\n"')}"`);
    expect(verifyMessage(text, await result)).toBe(ON_DEVICE);
    await example.promptClosed();
  });

  it('sends a transaction, with its answer scanned by the camera', async () => {
    await example.anvil.rpc('anvil_setBalance', ON_DEVICE, '0xde0b6b3a7640000');
    const result = ask(dapp, 'eth_sendTransaction', [
      { from: ON_DEVICE, to: PAYEE, value: '0x1' },
    ]);
    const prompt = await example.prompt();
    await click(prompt, 'Confirm');
    filmCode(example.film, device.signatureCode((await scanScreen(prompt)).ur));
    await click(prompt, 'Scan with the camera');
    const hash = await result;
    const receipt = () => example.anvil.rpc('eth_getTransactionReceipt', hash);
    await until(receipt);
    expect(await receipt()).toMatchObject({
      from: ON_DEVICE.toLowerCase(),
      status: '0x1',
    });
    await example.promptClosed();
  });

  it('tells the user when another device has signed', async () => {
    const { fingerprint } = HDNodeWallet.fromPhrase(DEVICE_PHRASE, '', 'm');
    const other = simulatedQrDevice({
      mnemonic: PHRASE,
      fingerprint: fingerprint.slice(2),
    });
    const result = sign('hello', ON_DEVICE);
    const prompt = await example.prompt();
    await click(prompt, 'Sign');
    const code = other.signatureCode((await scanScreen(prompt)).ur);
    await fill(prompt, 'Or paste its text', urFrames(code).next());
    expect(await result).toBe(-32603);
    await sees(prompt, 'The device did not sign');
    await answer('Close');
  });

  it('is given up on when the window closes', async () => {
    const result = sign('never mind', ON_DEVICE);
    const prompt = await example.prompt();
    await click(prompt, 'Sign');
    await sees(prompt, 'Sign on your device');
    await prompt.close();
    expect(await result).toBe(4001);
  });
});

describe('when the worker stops', () => {
  it('fails what was pending, and carries on unlocked', async () => {
    await popup.close();
    const lost = sign('lost');
    await sees(await example.prompt(), 'lost');
    await example.stopWorker(dapp);
    expect(await lost).toBe(4900);
    await example.promptClosed();

    const result = sign('again');
    await answer('Sign');
    expect(verifyMessage('again', await result)).toBe(FIRST);
    popup = await example.open('popup.html');
  });

  it('carries on after a password change', async () => {
    const before = await session();
    await click(popup, 'Security');
    await fill(popup, 'Current password', PASSWORD);
    await fill(popup, 'New password', NEW_PASSWORD);
    await fill(popup, 'Repeat it', NEW_PASSWORD);
    await click(popup, 'Change password');
    await sees(popup, FIRST);
    expect(await session()).not.toEqual(before);
    await example.stopWorker(dapp);
    expect(await ask(dapp, 'eth_accounts')).toHaveLength(2);
  });

  it('tells an idle dapp of a lock, and then stays locked', async () => {
    await popup.close();
    await example.stopWorker(dapp);
    popup = await example.open('popup.html');
    await click(popup, 'Lock');
    await sees(popup, 'Your wallet is locked');
    await photograph(popup, 'locked');
    await sees(dapp, 'accountsChanged []');
    expect(await session()).toEqual({});
    await example.stopWorker(dapp);
    expect(await ask(dapp, 'eth_accounts')).toEqual([]);
  });

  it("unlocks for a request, from IndexedDB's copy of the vault", async () => {
    await popup.evaluate("chrome.storage.local.remove('keyward-vault')");
    await example.stopWorker(dapp);
    const result = sign('unlocked');
    const prompt = await example.prompt();
    await fill(prompt, 'Password', PASSWORD);
    await click(prompt, 'Unlock');
    await sees(prompt, 'That password is wrong');
    await fill(prompt, 'Password', NEW_PASSWORD);
    await click(prompt, 'Unlock');
    await answer('Sign');
    expect(verifyMessage('unlocked', await result)).toBe(FIRST);
    await sees(popup, ON_DEVICE);
  });
});
