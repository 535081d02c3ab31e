import { jest } from '@jest/globals';
import { HDNodeWallet } from 'ethers';
import {
  KeyringController,
  KeyringType,
  memoryStore,
  hdKeyring,
} from 'keyward';
import { watchKeyring } from 'keyward/keyring-watch';

import { click, fill, photograph, startExample } from './example-wallet.js';

jest.setTimeout(180_000);

const PASSWORD = 'correct horse';

let example;
let popup;
let phrase;

const shownPhrase = async () => {
  await popup.getByText('Your recovery phrase').waitFor();
  return (await popup.getByRole('listitem').allTextContents()).join(' ');
};

beforeAll(async () => {
  example = await startExample();
  popup = await example.open('popup.html');
});

afterAll(() => example?.stop());

it('creates a wallet, and shows the phrase of its account', async () => {
  await click(popup, 'Create a wallet');
  await fill(popup, 'New password', PASSWORD);
  await fill(popup, 'Repeat it', PASSWORD);
  await click(popup, 'Create');
  phrase = await shownPhrase();
  await photograph(popup, 'phrase');
  await click(popup, 'I have written it down');
  expect(await popup.locator('.account .mono').textContent()).toBe(
    HDNodeWallet.fromPhrase(phrase).address,
  );
  const stored = await popup.evaluate(
    'Promise.all([chrome.storage.local.get(), chrome.storage.session.get()])',
  );
  expect(JSON.stringify(stored)).not.toMatch(phrase);
  expect(JSON.stringify(stored)).not.toMatch(PASSWORD);
});

it('shows the phrase again only for the password', async () => {
  await click(popup, 'Security');
  await fill(popup, 'Current password', 'a wrong one');
  await click(popup, 'Show the recovery phrase');
  await popup.locator('footer .error:not(:empty)').waitFor();
  await fill(popup, 'Current password', PASSWORD);
  await click(popup, 'Show the recovery phrase');
  expect(await shownPhrase()).toBe(phrase);
  await click(popup, 'I have written it down');
});

it('unlocks, and lists a keyring that it has no builder for', async () => {
  await click(popup, 'Lock');
  await popup.getByText('Your wallet is locked').waitFor();
  const stored = await popup.evaluate('chrome.storage.local.get()');
  const store = memoryStore(stored['keyward-vault']);
  const keyringBuilders = [hdKeyring(), watchKeyring()];
  const elsewhere = new KeyringController({ keyringBuilders, store });
  await elsewhere.unlock({ password: PASSWORD });
  const address = `0x${'11'.repeat(20)}`;
  await elsewhere.addKeyring(KeyringType.Watch, { address }, { name: 'Cold' });
  const items = JSON.stringify({ 'keyward-vault': await store.read() });
  await popup.evaluate(`chrome.storage.local.set(${items})`);

  await fill(popup, 'Password', PASSWORD);
  await click(popup, 'Unlock');
  expect(await popup.getByRole('note').textContent()).toMatch(
    'Cold is unavailable',
  );
  await photograph(popup, 'unavailable');
  expect(example.pageErrors).toStrictEqual([]);
});
