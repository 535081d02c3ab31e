import { jest } from '@jest/globals';
import { formatUnits, Transaction } from 'ethers';
import { KeyringType } from 'keyward';
import { qrKeyring } from 'keyward/keyring-qr';
import { simulatedQrDevice } from 'keyward/testing';
import { createWalletClient, custom } from 'viem';

import { startAnvil } from '../../../../scripts/anvil.js';
import {
  A0,
  derived,
  K,
  PASSWORD,
  PHRASE,
} from '../../../../test/support/wallets.js';
import {
  anvil,
  bending,
  CONTRACT,
  nonceOf,
  onChain,
  pauseMining,
  PAYMENT,
  REVERT,
  start,
  useAnvil,
} from '../../test/chain.js';
import { DAPP, labelled, open, outcome, until } from '../../test/harness.js';

useAnvil();

describe('filling in', () => {
  it('mines just what was shown, and reports each step', async () => {
    const { send, shown, records, reaches, provider } = await start();
    const messages = [];
    provider.on('message', ({ data }) => messages.push(data.status));
    const hash = await send();
    await reaches(hash, 'confirmed');
    const mined = await onChain(hash);
    expect(labelled(shown[0].content)).toMatchObject({
      Chain: 'Anvil (31337)',
      Amount: '0.000000000000000001 ETH',
      Nonce: String(BigInt(mined.nonce)),
      'Gas limit': '21000',
      'Max fee per gas': `${Number(formatUnits(mined.maxFeePerGas, 'gwei'))} gwei`,
    });
    const { accessList, data, ...fields } = records[0].transaction;
    expect(mined).toMatchObject({ ...fields, accessList, input: data });
    expect([records.map(({ status }) => status), messages]).toEqual([
      ['unapproved', 'submitted', 'confirmed'],
      ['submitted', 'confirmed'],
    ]);
  });

  it.each([
    [
      { gasPrice: 9e9, gasLimit: 30_000 },
      { type: 0, gasPrice: 9_000_000_000n, gasLimit: 30_000n },
    ],
    [{ type: '0x0' }, { type: 0 }],
    [{ type: '0x1' }, { type: 1 }],
    [{ maxFeePerGas: 5 }, { maxFeePerGas: 5n, maxPriorityFeePerGas: 5n }],
    [{ maxPriorityFeePerGas: 9e10 }, { maxPriorityFeePerGas: 90_000_000_000n }],
    [
      { nonce: 9, gas: null, input: '0xab' },
      { nonce: 9, data: '0xab' },
    ],
    [{ to: null, data: '0x00' }, { to: null }],
    [
      {
        gas: 21_000,
        maxFeePerBlobGas: 1,
        blobVersionedHashes: [`0x01${'00'.repeat(31)}`],
      },
      { type: 3 },
    ],
  ])('keeps what the dapp gave in %j', async (given, expected) => {
    const { dapp } = await start();
    const signed = Transaction.from(
      await dapp('eth_signTransaction', { ...PAYMENT, ...given }),
    );
    expect(signed).toMatchObject({
      ...expected,
      from: derived(0).address,
      chainId: 31337n,
    });
  });

  it('uses a gas price on a chain without EIP-1559', async () => {
    const old = await startAnvil(['--hardfork', 'berlin']);
    try {
      const { send, reaches } = await start({ url: old.url });
      expect((await reaches(await send(), 'confirmed')).transaction.type).toBe(
        '0x0',
      );
    } finally {
      await old.stop();
    }
  });

  it('sends nothing if the origin changes chain during the prompt', async () => {
    const { send, user, wallet, records } = await start();
    const result = outcome(send());
    const prompt = await user.next();
    await wallet.setChain(DAPP, 10);
    prompt.onSubmit();
    expect([await result, records.at(-1).status]).toEqual([4901, 'failed']);
  });

  it('succeeds if a gateway repeats it, and reports the refusal of the repeat', async () => {
    await pauseMining();
    const { send, records } = await start({
      fetch: bending(
        'eth_sendRawTransaction',
        async (pass) => void (await pass()),
      ),
    });
    expect([await nonceOf(await send()), records.at(-1).status]).toEqual([
      0,
      'submitted',
    ]);
  });

  it('passes on revert data from the estimate, with no prompt', async () => {
    await anvil.rpc('anvil_setCode', CONTRACT, REVERT);
    const { send, shown } = await start();
    await expect(send({ to: CONTRACT })).rejects.toMatchObject({
      code: 3,
      data: '0xff',
    });
    expect(shown).toEqual([]);
  });

  it('sends viem’s type 4 transaction, with its alert', async () => {
    const { provider, shown, reaches } = await start();
    const { signature } = derived(1).authorizeSync({
      address: CONTRACT,
      chainId: 31337,
      nonce: 0,
    });
    const { r, s, yParity } = signature;
    const hash = await createWalletClient({
      account: A0,
      transport: custom(provider),
    }).sendTransaction({
      chain: null,
      to: K,
      authorizationList: [
        { address: CONTRACT, chainId: 31337, nonce: 0, r, s, yParity },
      ],
    });
    await reaches(hash, 'confirmed');
    expect(await anvil.rpc('eth_getCode', derived(1).address, 'latest')).toBe(
      `0xef0100${CONTRACT.slice(2)}`,
    );
    expect(shown[0].alerts).toMatchObject([{ id: 'delegation' }]);
  });
});

describe('nonces', () => {
  it('are as shown and leave no gap, among two origins, refusals and failures', async () => {
    await pauseMining();
    const { dapp, other, user } = await start();
    await other('eth_requestAccounts');
    const lastShown = new Map();
    user.answer = ({ content, onSubmit, onCancel }) => {
      const { Data, Nonce } = labelled(content);
      lastShown.set(Number(Data), Number(Nonce));
      setTimeout(Number(Data) === 1 ? onCancel : onSubmit, 1);
    };
    const results = await Promise.all(
      Array.from({ length: 8 }, (_, index) =>
        outcome(
          (index % 2 ? other : dapp)('eth_sendTransaction', {
            ...PAYMENT,
            data: `0x0${index}`,
            ...(index === 4 && { gas: 1 }),
          }),
        ),
      ),
    );
    const sent = [0, 2, 3, 5, 6, 7];
    expect([results[1], results[4] < 0]).toEqual([4001, true]);
    const nonces = await Promise.all(
      sent.map((index) => nonceOf(results[index])),
    );
    expect(sent.map((index) => lastShown.get(index))).toEqual(nonces);
    expect([...nonces].sort()).toEqual([0, 1, 2, 3, 4, 5]);
    // Each origin's own keep their order.
    for (const own of [
      nonces.slice(0, 2).concat(nonces[4]),
      [nonces[2], nonces[3], nonces[5]],
    ]) {
      expect(own).toEqual([...own].sort());
    }
  });

  describe('after a pending delegation', () => {
    const delegating = (signer, fields) => {
      const authorization = {
        address: CONTRACT,
        chainId: 31337,
        nonce: 1,
        ...fields,
      };
      const { r, s, yParity } =
        derived(signer).authorizeSync(authorization).signature;
      return {
        gas: 100_000,
        authorizationList: [{ ...authorization, r, s, yParity }],
      };
    };

    it.each([
      [2, 0, {}],
      [2, 0, { chainId: 0 }],
      [1, 1, {}],
      [1, 0, { chainId: 10 }],
      [1, 0, { nonce: 2 }],
    ])(
      'go on from %i if account %i signed it with %j',
      async (next, signer, fields) => {
        await pauseMining();
        const { send, reaches } = await start();
        await send(delegating(signer, fields));
        const result = send();
        // Only a delegation that takes a nonce is waited for.
        await (next === 1
          ? result
          : new Promise((resolve) => setTimeout(resolve, 100)));
        await anvil.rpc('evm_mine');
        const hash = await result;
        expect(await nonceOf(hash)).toBe(next);
        await anvil.rpc('evm_mine');
        await reaches(hash, 'confirmed');
      },
    );

    it('are refused if it is not mined in a minute', async () => {
      await pauseMining();
      const { send } = await start({ pollingInterval: 600_000 });
      await send(delegating(0));
      const timers = jest.spyOn(globalThis, 'setTimeout');
      const result = outcome(send());
      const [expire] = await until(() =>
        timers.mock.calls.find(([, delay]) => delay === 60_000),
      );
      timers.mockRestore();
      expire();
      expect(await result).toBe(-32002);
    });

    it('leave no gap if it was replaced', async () => {
      await pauseMining();
      const { send } = await start({ pollingInterval: 60_000 });
      await send(delegating(0));
      await send({ nonce: 0, gasPrice: 9e10 });
      expect(await nonceOf(await send())).toBe(1);
    });
  });

  it('go on rising when the node’s count lags', async () => {
    const { send } = await start({
      fetch: bending('eth_getTransactionCount', () => ({ result: '0x0' })),
    });
    await pauseMining();
    expect(
      await Promise.all(
        [send(), send(), send()].map(async (hash) => nonceOf(await hash)),
      ),
    ).toEqual([0, 1, 2]);
  });

  it('go on rising when the node’s count lags behind its receipts', async () => {
    const { send, reaches } = await start({
      fetch: bending('eth_getTransactionCount', () => ({ result: '0x0' })),
    });
    await reaches(await send(), 'confirmed');
    expect(await nonceOf(await send())).toBe(1);
  });

  it('stay with a transaction whose block is rolled back', async () => {
    const { send, reaches } = await start();
    const before = await anvil.rpc('evm_snapshot');
    const first = await send();
    await reaches(first, 'confirmed');
    await anvil.rpc('evm_revert', before);
    expect(await nonceOf(await send({ value: '0x2' }))).toBe(1);
    expect(await until(() => onChain(first))).toMatchObject({ nonce: '0x0' });
  });

  it('leave no gap behind a transaction that the node lost', async () => {
    await pauseMining();
    const { send } = await start({ pollingInterval: 60_000 });
    const lost = await send();
    await anvil.rpc('anvil_dropTransaction', lost);
    expect([await nonceOf(await send()), await nonceOf(lost)]).toEqual([1, 0]);
  });

  it('are shown anew if another wallet takes one meanwhile', async () => {
    const { send, user, shown } = await start();
    const result = send();
    const prompt = await user.next();
    await anvil.rpc('eth_sendTransaction', PAYMENT);
    user.answer = ({ onSubmit }) => onSubmit();
    prompt.onSubmit();
    expect(await nonceOf(await result)).toBe(1);
    expect(shown.map(({ content }) => labelled(content).Nonce)).toEqual([
      '0',
      '1',
    ]);
  });

  it('pass to another origin when the user cancels a device that never answers', async () => {
    const { bridge } = simulatedQrDevice({ mnemonic: PHRASE });
    let isSilent = false;
    let scans = 0;
    const requestScan = (...args) => {
      scans += 1;
      return isSilent
        ? new Promise(() => undefined)
        : bridge.requestScan(...args);
    };
    const { controller, dapp, other, wallet, send } = await start(
      { builders: [qrKeyring({ bridge: { requestScan } })] },
      open,
    );
    await controller.createVault({
      password: PASSWORD,
      keyrings: [{ type: KeyringType.Qr }],
    });
    await controller.getKeyring({ type: KeyringType.Qr }).addAccounts(1);
    await Promise.all([
      dapp('eth_requestAccounts'),
      other('eth_requestAccounts'),
    ]);
    [isSilent, scans] = [true, 0];
    const results = [outcome(send())];
    await until(() => scans);
    results.push(other('eth_sendTransaction', PAYMENT));
    isSilent = false;
    wallet.cancelRequests(DAPP);
    expect([await results[0], await nonceOf(await results[1])]).toEqual([
      4001, 0,
    ]);
  });
});
