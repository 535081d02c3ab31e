import { Transaction } from 'ethers';
import { KeyringType } from 'keyward';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { qrKeyring } from 'keyward/keyring-qr';
import { trezorKeyring } from 'keyward/keyring-trezor';
import {
  simulatedLedger,
  simulatedQrDevice,
  simulatedTrezor,
} from 'keyward/testing';

import {
  A0,
  A1,
  failure,
  K,
  PASSWORD,
  PHRASE,
} from '../../../../test/support/wallets.js';
import {
  alertIds,
  alertText,
  anvil,
  CONTRACT,
  GWEI,
  mockNode,
  nodeError,
  onChain,
  pauseMining,
  PAYMENT,
  setBaseFee,
  start,
  useAnvil,
} from '../../test/chain.js';
import { labelled, open, until } from '../../test/harness.js';

useAnvil();

const OWN = { ...PAYMENT, chainId: 31337 };

async function own(options, make) {
  const parts = await start(options, make);
  return { ...parts, transactions: parts.wallet.transactions };
}

describe('send', () => {
  it('asks the user, needs no site, and reads decimal text as decimal', async () => {
    const { transactions, shown, reaches } = await own();
    const record = await transactions.send({ ...OWN, from: A1, value: '1000' });
    expect(record).toMatchObject({
      origin: 'wallet',
      status: 'submitted',
      from: A1,
      nonce: '0x0',
    });
    await reaches(record.hash, 'confirmed');
    expect(await onChain(record.hash)).toMatchObject({ to: K, value: '0x3e8' });
    expect([labelled(shown[0].content).Site, shown[0].alerts]).toEqual([
      undefined,
      [],
    ]);
  });

  it('tells the app why nothing was sent', async () => {
    const { transactions, user, controller, wallet } = await own();
    for (const [fields, code] of [
      [{ chainId: 5 }, 'invalid-input'],
      [{ chainId: undefined }, 'invalid-input'],
      [{ from: 'me' }, 'invalid-input'],
      [{ vaule: 1 }, 'invalid-input'],
      [{ from: K }, 'unknown-account'],
    ]) {
      await expect(transactions.send({ ...OWN, ...fields })).rejects.toEqual(
        failure(code),
      );
    }
    const abort = new AbortController();
    for (const [stop, code, options] of [
      [({ onCancel }) => onCancel(), 'user-rejected'],
      [() => abort.abort(), 'aborted', { signal: abort.signal }],
      [() => wallet.cancelRequests('wallet'), 'aborted'],
      [() => controller.lock(), 'locked'],
    ]) {
      user.answer = stop;
      await expect(transactions.send(OWN, options)).rejects.toEqual(
        failure(code),
      );
    }
    expect(await anvil.rpc('eth_blockNumber')).toBe('0x0');
  });

  it('can be opened again however often the user backs out', async () => {
    const { transactions, user } = await own();
    user.answer = ({ onCancel }) => onCancel();
    for (let count = 0; count < 6; count += 1) {
      await expect(transactions.send(OWN)).rejects.toEqual(
        failure('user-rejected'),
      );
    }
  });

  it('asks for an unlock first', async () => {
    const { transactions, user, controller, shown } = await own();
    await controller.lock();
    user.answer = ({ type, onSubmit }) =>
      onSubmit(type === 'unlock' ? PASSWORD : undefined);
    await transactions.send(OWN);
    expect(shown.map(({ type }) => type)).toEqual(['unlock', 'transaction']);
  });

  it('resolves to an uncertain record if the answer is unclear', async () => {
    const { fetch } = mockNode({
      eth_sendRawTransaction: () => nodeError('something odd'),
    });
    const { transactions } = await own({ fetch });
    expect(await transactions.send(OWN)).toMatchObject({
      status: 'uncertain',
      hash: expect.any(String),
    });
  });
});

it('lists copies, newest first, by any filter, and after a restart', async () => {
  const { transactions, send, reaches, user, wallet, kept } = await own();
  const mined = await send();
  await reaches(mined, 'confirmed');
  await pauseMining();
  const { hash: pending } = await transactions.send({ ...OWN, from: A1 });
  user.answer = ({ onCancel }) => onCancel();
  await send().catch(() => undefined);
  const hashes = (filter) => transactions.list(filter).map(({ hash }) => hash);
  expect(hashes()).toEqual([undefined, pending, mined]);
  expect(hashes({ from: A1.toUpperCase().replace('0X', '0x') })).toEqual([
    pending,
  ]);
  expect(hashes({ status: 'confirmed', chainId: '0x7a69' })).toEqual([mined]);
  expect(hashes({ status: ['submitted', 'rejected'] })).toEqual([
    undefined,
    pending,
  ]);
  expect(hashes({ chainId: 10 })).toEqual([]);
  for (const filter of [
    { status: 'pending' },
    { chainId: 'x' },
    { from: 1 },
    { account: A0 },
  ]) {
    expect(() => transactions.list(filter)).toThrow(failure('invalid-input'));
  }
  transactions.list()[1].transaction.value = '0xff';
  const before = transactions.list().slice(1);
  expect(before[0].transaction.value).toBe('0x1');
  await wallet.destroy();
  expect((await own(kept, open)).transactions.list()).toEqual(before);
});

describe('a replacement', () => {
  async function withPending(fields, options) {
    await pauseMining();
    const parts = await own(options);
    return {
      ...parts,
      original: await parts.transactions.send({ ...OWN, ...fields }),
    };
  }

  it.each([
    [
      'speedUp',
      { maxFeePerGas: 20_000_000_001n, maxPriorityFeePerGas: 9_000_000_001n },
    ],
    [
      'cancel',
      { maxFeePerGas: 20_000_000_001n, maxPriorityFeePerGas: 9_000_000_001n },
    ],
    ['speedUp', { gasPrice: 9_000_000_001n }],
    ['cancel', { gasPrice: 9_000_000_001n }],
  ])(
    'by %s clears the 10%% rule, and is mined in its place (%#)',
    async (action, fees) => {
      const { transactions, original, reaches, shown } = await withPending({
        ...fees,
        data: '0xab',
      });
      const record = await transactions[action](original.id);
      for (const [name, wei] of Object.entries(fees)) {
        expect(BigInt(record.transaction[name]) * 10n >= wei * 11n).toBe(true);
      }
      await anvil.rpc('evm_mine');
      expect((await reaches(original.hash, 'replaced')).replacedBy).toBe(
        record.hash,
      );
      const isCancel = action === 'cancel';
      expect(await onChain(record.hash)).toMatchObject({
        nonce: '0x0',
        ...(isCancel
          ? { to: A0, value: '0x0', input: '0x' }
          : { to: K, value: '0x1', input: '0xab' }),
      });
      expect([
        record.replaces,
        shown[1].content[0].text,
        shown[1].alerts,
      ]).toEqual([
        { id: original.id, kind: isCancel ? 'cancel' : 'speed-up' },
        isCancel ? 'Cancel a transaction' : 'Speed up a transaction',
        [],
      ]);
    },
  );

  it('pays the going rate if that is more, and outbids an earlier replacement', async () => {
    const { transactions, original, reaches } = await withPending();
    await setBaseFee(100n * GWEI);
    const first = await transactions.speedUp(original.id);
    const second = await transactions.cancel(original.id);
    const [a, b] = [first, second].map(({ transaction }) =>
      BigInt(transaction.maxFeePerGas),
    );
    expect([a > 100n * GWEI, b * 10n >= a * 11n]).toEqual([true, true]);
    await anvil.rpc('evm_mine');
    expect((await reaches(first.hash, 'replaced')).replacedBy).toBe(
      second.hash,
    );
  });

  it('cannot be edited to another nonce, and warns of a fee that nodes will refuse', async () => {
    const { transactions, original, user, shown } = await withPending({
      gasPrice: 10n * GWEI,
    });
    const answers = [
      { nonce: 1 },
      { gasPrice: 10n * GWEI + 1n },
      { gasPrice: 11n * GWEI },
    ];
    user.answer = ({ onSubmit }) => onSubmit(answers.shift());
    expect((await transactions.speedUp(original.id)).nonce).toBe('0x0');
    expect(shown.slice(1).map(alertIds)).toEqual([
      [],
      ['invalid-edit'],
      ['replacement-underpriced'],
    ]);
    expect(alertText(shown[3], 'replacement-underpriced')).toContain('11 gwei');
  });

  it('is withdrawn if the original is mined first, and refused afterwards', async () => {
    const { transactions, original, user, wallet } = await withPending();
    user.answer = () => anvil.rpc('evm_mine');
    const tooLate = failure('invalid-input', /is confirmed/u);
    await expect(transactions.speedUp(original.id)).rejects.toEqual(tooLate);
    expect(wallet.confirmations.list()).toEqual([]);
    await expect(transactions.cancel(original.id)).rejects.toEqual(tooLate);
    await expect(transactions.cancel('none')).rejects.toEqual(
      failure('invalid-input', /No transaction/u),
    );
  });

  it('of a blob transaction carries its blobs, at twice each fee', async () => {
    const sent = [];
    const { fetch } = mockNode({
      eth_sendRawTransaction: ([raw]) => {
        sent.push(Transaction.from(raw));
        return { result: sent.at(-1).hash };
      },
    });
    const point = `0xc0${'00'.repeat(47)}`;
    const blob = `0x${'00'.repeat(131_072)}`;
    const { transactions, original } = await withPending(
      {
        to: CONTRACT,
        gas: 21_000,
        maxFeePerGas: 9n * GWEI,
        maxPriorityFeePerGas: 2n * GWEI,
        maxFeePerBlobGas: 7,
        blobs: [blob],
        commitments: [point],
        proofs: [point],
      },
      { fetch, pollingInterval: 60_000 },
    );
    await transactions.cancel(original.id);
    const last = sent.at(-1);
    expect([
      last.type,
      last.nonce,
      last.to.toLowerCase(),
      last.maxFeePerGas,
      last.maxPriorityFeePerGas,
      last.maxFeePerBlobGas,
    ]).toEqual([3, 0, A0, 18n * GWEI, 4n * GWEI, 14n]);
    expect(last.blobs).toEqual([
      { data: blob, commitment: point, proof: point },
    ]);
  });
});

it.each([
  [
    KeyringType.Ledger,
    () =>
      ledgerKeyring({ bridge: simulatedLedger({ mnemonic: PHRASE }).bridge }),
  ],
  [
    KeyringType.Trezor,
    () =>
      trezorKeyring({ bridge: simulatedTrezor({ mnemonic: PHRASE }).bridge }),
  ],
  [
    KeyringType.Qr,
    () => qrKeyring({ bridge: simulatedQrDevice({ mnemonic: PHRASE }).bridge }),
  ],
])(
  'sends, speeds up and cancels with %s, and says when it is being waited for',
  async (type, builder) => {
    await pauseMining();
    const { transactions, controller, heard, reaches } = await own(
      { builders: [builder()] },
      open,
    );
    await controller.createVault({ password: PASSWORD, keyrings: [{ type }] });
    await controller.getKeyring({ type }).addAccounts(1);
    const updates = heard('Wallet:transactionUpdated');
    const { id } = await transactions.send(OWN);
    expect(
      updates.slice(-3).map(({ status, signingWith }) => [status, signingWith]),
    ).toEqual([
      ['unapproved', type],
      ['signed', undefined],
      ['submitted', undefined],
    ]);
    const { hash } = await transactions.cancel(
      (await transactions.speedUp(id)).id,
    );
    await anvil.rpc('evm_mine');
    await reaches(hash, 'confirmed');
    await until(() => transactions.list({ status: 'replaced' }).length === 2);
  },
);
