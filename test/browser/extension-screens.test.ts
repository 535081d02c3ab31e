import { jest } from '@jest/globals';
import { HDNodeWallet } from 'ethers';

import {
  ask,
  click,
  fill,
  photograph,
  startExample,
} from './example-wallet.js';

jest.setTimeout(180_000);

const PHRASE = `${'test '.repeat(11)}junk`;
const PASSWORD = 'correct horse';
const ACCOUNT = HDNodeWallet.fromPhrase(PHRASE).address;

let example;
let popup;
let dapp;

/** Gives what `look` finds in the prompt for this typed data, and then refuses it. */
async function inPrompt(types, message, look) {
  const [primaryType] = Object.keys(types);
  const data = { types, primaryType, domain: { chainId: 31337 }, message };
  const result = ask(dapp, 'eth_signTypedData_v4', [ACCOUNT, data]);
  const prompt = await example.prompt();
  await prompt.getByText('Sign data').waitFor();
  const found = await look(prompt);
  await click(prompt, 'Cancel');
  await example.promptClosed();
  expect(await result).toBe(4001);
  return found;
}

beforeAll(async () => {
  example = await startExample();
  popup = await example.open('popup.html');
  dapp = await example.open(example.sites[0]);
});

afterAll(() => example?.stop());

it('takes a complaint away once the user mends what they typed', async () => {
  await click(popup, 'Import a wallet');
  await fill(popup, 'Recovery phrase', PHRASE.replace('junk', 'test'));
  await fill(popup, 'New password', PASSWORD);
  await fill(popup, 'Repeat it', PASSWORD);
  await click(popup, 'Import');
  await popup.getByRole('alert').getByText('checksum').waitFor();
  await fill(popup, 'Recovery phrase', PHRASE);
  const complaint = await popup.locator('footer .error').textContent();
  await click(popup, 'Import');
  await popup.getByText(ACCOUNT).waitFor();
  expect(complaint).toBe('');
});

it('says which password is too short', async () => {
  await click(popup, 'Security');
  await fill(popup, 'Current password', PASSWORD);
  await popup.keyboard.press('Enter');
  expect(await popup.getByRole('alert').textContent()).toMatch('new password');
});

it('has the test dapp ask for a connection before it signs', async () => {
  await click(dapp, 'Sign a message');
  const answer = await dapp.locator('#answer:not(:empty)').textContent();
  await click(dapp, 'Connect');
  await click(await example.prompt(), 'Connect');
  await example.promptClosed();
  expect(answer).toMatch('Press Connect');
});

it('shows which struct each field of typed data belongs to', async () => {
  const field = (name, type = 'uint256') => ({ name, type });
  const types = {
    Order: [field('give', 'Side'), field('fee')],
    Side: [field('items', 'Item[]'), field('extras', 'Item[]'), field('sum')],
    Item: [field('id')],
  };
  const message = { give: { items: [{ id: 1 }], extras: [], sum: 5 }, fee: 7 };
  const left = await inPrompt(types, message, async (prompt) => {
    await photograph(prompt, 'nested');
    const edges = {};
    for (const text of ['give', 'items', '[0]', 'id', 'sum', 'fee']) {
      const label = prompt.getByText(text, { exact: true });
      edges[text] = (await label.boundingBox()).x;
    }
    return edges;
  });
  expect(left.items).toBeGreaterThan(left.give);
  expect(left['[0]']).toBeGreaterThan(left.items);
  expect(left.id).toBeGreaterThan(left.sum);
  expect(left.sum).toBeGreaterThan(left.fee);
});

it('leaves room to read the deepest typed data', async () => {
  const types = {
    Node: [
      { name: 'next', type: 'Node[]' },
      { name: 'note', type: 'string' },
    ],
  };
  let message = { next: [], note: `Deepest ${'word '.repeat(30)}` };
  for (let depth = 2; depth < 64; depth += 2) {
    message = { next: [message], note: '' };
  }
  const { x, width } = await inPrompt(types, message, async (prompt) => {
    await prompt.getByText('Deepest').scrollIntoViewIfNeeded();
    await photograph(prompt, 'deep');
    return prompt.getByText('Deepest').boundingBox();
  });
  expect(width).toBeGreaterThan(100);
  expect(x + width).toBeLessThan(420);
  expect(example.pageErrors).toStrictEqual([]);
});
