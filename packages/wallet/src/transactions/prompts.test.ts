import { parseUnits } from 'ethers';

import {
  alertIds,
  alertText,
  anvil,
  GWEI,
  mockNode,
  nonceOf,
  onChain,
  pauseMining,
  PAYMENT,
  setBaseFee,
  start,
  useAnvil,
} from '../../test/chain.js';
import { DAPP, labelled, OTHER, outcome, until } from '../../test/harness.js';

useAnvil();

const capOf = ({ content }) =>
  parseUnits(labelled(content)['Max fee per gas'].split(' ')[0], 'gwei');

async function minedFields(hash) {
  const tx = await onChain(hash);
  const names = [
    'type',
    'nonce',
    'gas',
    'gasPrice',
    'maxFeePerGas',
    'maxPriorityFeePerGas',
  ];
  return Object.fromEntries(
    names.map((name) => [name, tx[name] && Number(tx[name])]),
  );
}

describe('edits', () => {
  it('are signed, with no second prompt if they raise no alert', async () => {
    const { send, user, shown, records } = await start();
    const market = { maxFeePerGas: 4e9, maxPriorityFeePerGas: 1e9 };
    const cases = [
      [
        market,
        { maxFeePerGas: '0x12a05f200', maxPriorityFeePerGas: 2n * GWEI },
        { maxFeePerGas: 5e9, maxPriorityFeePerGas: 2e9 },
      ],
      [market, { gas: '30000' }, { ...market, gas: 30_000 }],
      [
        market,
        { maxPriorityFeePerGas: 3e9 },
        { maxFeePerGas: 4e9, maxPriorityFeePerGas: 3e9 },
      ],
      [
        { ...market, maxPriorityFeePerGas: 4e9 },
        { maxFeePerGas: 2e9 },
        { maxFeePerGas: 2e9, maxPriorityFeePerGas: 2e9 },
      ],
      [market, { gasPrice: 3e9 }, { type: 0, gasPrice: 3e9 }],
      [{ gasPrice: 3e9 }, market, { type: 2, ...market }],
      [market, true, market],
      [market, { feedback: 'ok', feeAccepted: true }, market],
      [market, { value: 'confirm', data: { tab: 1 } }, market],
      [market, { remember: true, gas: undefined, nonce: '' }, market],
    ];
    for (const [given, edits, expected] of cases) {
      user.answer = ({ onSubmit }) => onSubmit(edits);
      const hash = await send(given);
      expect(await minedFields(hash)).toMatchObject(expected);
      expect(await onChain(hash)).toMatchObject({
        gas: records.find((record) => record.hash === hash).transaction.gas,
      });
    }
    expect(shown).toHaveLength(cases.length);
  });

  it('may come with the fields that they leave alone', async () => {
    const { send, user, shown, wallet } = await start();
    user.answer = ({ onSubmit }) =>
      onSubmit({ ...wallet.transactions.list()[0].transaction, gas: 30_000 });
    expect(await minedFields(await send())).toMatchObject({ gas: 30_000 });
    expect(shown).toHaveLength(1);
  });

  it.each([
    [{ to: `0x${'33'.repeat(20)}` }],
    [{ value: '0.5' }],
    [{ fees: { maxFeePerGas: 5e9 } }],
  ])('such as %j are not passed over', async (edits) => {
    const { send, user, shown } = await start();
    user.answer = ({ onSubmit }) =>
      onSubmit(shown.length === 1 ? edits : undefined);
    await send();
    expect(shown.map(alertIds)).toEqual([[], ['invalid-edit']]);
  });

  it.each([
    [{ gasPrice: 5e12 }, ['high-fee'], { gasPrice: 5e12 }],
    [{ nonce: 3 }, ['unusual-nonce'], { nonce: 3 }],
    [{ maxPriorityFeePerGas: 9e9 }, [], { maxFeePerGas: 12e9 }],
  ])(
    'such as %j are shown again, with the alerts %j',
    async (edits, ids, expected) => {
      const { send, user, shown } = await start();
      user.answer = ({ onSubmit }) =>
        onSubmit(shown.length === 1 ? edits : undefined);
      const hash = await send({ maxFeePerGas: 4e9, maxPriorityFeePerGas: 1e9 });
      expect(shown.map(alertIds)).toEqual([[], ids]);
      expect(await minedFields(hash)).toMatchObject(expected);
    },
  );

  it('of the nonce make a replacement, at fees that nodes take', async () => {
    await pauseMining();
    const { send, user, wallet } = await start();
    await send({ maxFeePerGas: 9e9, maxPriorityFeePerGas: 5e9 });
    const forms = [];
    user.answer = ({ id, onSubmit }) => {
      forms.push(
        wallet.transactions
          .list()
          .find(({ confirmationId }) => confirmationId === id).nonce,
      );
      onSubmit({ nonce: 0 });
    };
    expect(await minedFields(await send({ value: '0x2' }))).toMatchObject({
      nonce: 0,
      maxFeePerGas: 9.9e9,
      maxPriorityFeePerGas: 5.5e9,
    });
    expect(forms).toEqual(['0x1', '0x0']);
  });

  it('of the nonce are shown again if the wallet’s fees fall with it', async () => {
    await pauseMining();
    const { send, user, shown } = await start();
    await send({ maxFeePerGas: 9e9, maxPriorityFeePerGas: 5e9 });
    const answers = [{ nonce: 0 }, { nonce: 1 }];
    user.answer = ({ onSubmit }) => onSubmit(answers.shift());
    const { maxFeePerGas } = await onChain(await send({ value: '0x2' }));
    expect([shown.length, BigInt(maxFeePerGas)]).toEqual([
      4,
      capOf(shown.at(-1)),
    ]);
  });

  it('are shown again if they make an alert worse', async () => {
    const { send, user, shown } = await start();
    user.answer = ({ onSubmit }) => onSubmit({ gasPrice: 5e15 });
    await send({ gasPrice: 5e11 });
    expect([shown.length, alertText(shown[1], 'high-fee')]).toEqual([
      2,
      expect.stringContaining('105 ETH'),
    ]);
  });

  it('that cannot be made are explained, and are never signed', async () => {
    const { send, user, shown } = await start();
    const bad = [
      { gas: -1 },
      { gasLimit: 30_000 },
      { value: 2 },
      { gasPrice: 1, maxFeePerGas: 1 },
      { maxFeePerGas: 1, maxPriorityFeePerGas: 2 },
    ];
    user.answer = ({ onSubmit }) => onSubmit(bad[shown.length - 1]);
    expect(await outcome(send())).toBe(4001);
    expect(
      shown.slice(1).map((prompt) => alertText(prompt, 'invalid-edit')),
    ).toEqual(
      ['whole number', 'Only these', 'Only these', 'either'].map((words) =>
        expect.stringContaining(words),
      ),
    );
    expect(await anvil.rpc('eth_blockNumber')).toBe('0x0');
  });
});

describe('an open prompt', () => {
  async function opened(fields) {
    const node = mockNode();
    const parts = await start({ fetch: node.fetch });
    const updates = parts.heard('Confirmations:updated');
    const result = parts.send(fields);
    return { ...parts, node, updates, result, prompt: await parts.user.next() };
  }

  it('stays still while its fees can be mined, and is updated once they cannot', async () => {
    const { node, updates, prompt, result, user, wallet, shown } =
      await opened();
    await setBaseFee(2n * GWEI);
    await node.hears('eth_feeHistory', 3);
    expect(updates).toEqual([]);

    await setBaseFee(100n * GWEI);
    const [update] = await until(() => updates.length > 0 && updates);
    expect([update.id, update.revision, capOf(update) > 100n * GWEI]).toEqual([
      prompt.id,
      1,
      true,
    ]);
    expect(wallet.transactions.list()).toMatchObject([
      { confirmationId: prompt.id },
    ]);

    // What the user saw first approves nothing.
    user.answer = ({ onSubmit }) => onSubmit();
    prompt.onSubmit();
    expect(BigInt((await onChain(await result)).maxFeePerGas)).toBe(
      capOf(update),
    );
    expect(shown.map(({ revision }) => revision)).toEqual([0, 1]);
  });

  it('has its record ready for a form that is redrawn on the update', async () => {
    const { wallet, prompt, result } = await opened();
    const redrawn = new Promise((resolve) => {
      wallet.messenger.subscribe('Confirmations:updated', (view) =>
        resolve([view, wallet.transactions.list()[0].transaction]),
      );
    });
    await setBaseFee(100n * GWEI);
    const [view, form] = await redrawn;
    prompt.onCancel();
    await outcome(result);
    expect(BigInt(form.maxFeePerGas)).toBe(capOf(view));
  });

  it('keeps the fees that the site chose, and warns that they have become too low', async () => {
    const { updates, prompt, result } = await opened({
      maxFeePerGas: 3n * GWEI,
    });
    await setBaseFee(100n * GWEI);
    const [update] = await until(() => updates.length > 0 && updates);
    expect([capOf(update), alertIds(update)]).toEqual([3n * GWEI, ['low-fee']]);
    prompt.onCancel();
    expect(await outcome(result)).toBe(4001);
  });

  it('does not hide another site’s, and follows the nonce that the other takes', async () => {
    await pauseMining();
    const { other, send, user, wallet } = await start({
      pollingInterval: 60_000,
    });
    await other('eth_requestAccounts');
    user.answer = () => undefined;
    const first = send();
    await user.next();
    const second = other('eth_sendTransaction', { ...PAYMENT, value: '0x2' });
    const prompt = await user.next();
    const { confirmations } = wallet;
    expect(confirmations.list().map(({ origin }) => origin)).toEqual([
      DAPP,
      OTHER,
    ]);
    prompt.onSubmit();
    expect(await nonceOf(await second)).toBe(0);
    confirmations.submit(
      await until(() =>
        confirmations
          .list()
          .find(({ content }) => labelled(content).Nonce === '1'),
      ),
    );
    expect(await nonceOf(await first)).toBe(1);
  });
});
