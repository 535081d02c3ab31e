import { KeyringType } from 'keyward';
import { ledgerKeyring } from 'keyward/keyring-ledger';
import { simulatedLedger } from 'keyward/testing';

import { A0, PASSWORD, PHRASE } from '../../../test/support/wallets.js';
import { PAYMENT, start, useAnvil } from '../test/chain.js';
import { DAPP, open, outcome, until } from '../test/harness.js';

useAnvil();

it('says when the wait for a device starts and ends, whatever is signed and however it ends', async () => {
  const { bridge } = simulatedLedger({ mnemonic: PHRASE });
  const { controller, dapp, heard, wallet } = await start(
    { builders: [ledgerKeyring({ bridge })] },
    open,
  );
  const type = KeyringType.Ledger;
  await controller.createVault({ password: PASSWORD, keyrings: [{ type }] });
  await controller.getKeyring({ type }).addAccounts(1);
  await dapp('eth_requestAccounts');
  const started = heard('Wallet:signingStarted');
  const ended = heard('Wallet:signingEnded');
  await dapp('personal_sign', '0x01', A0);
  await dapp('eth_sendTransaction', PAYMENT);
  wallet.messenger.subscribe('Wallet:signingStarted', () =>
    wallet.cancelRequests(DAPP),
  );
  expect(await outcome(dapp('personal_sign', '0x02', A0))).toBe(4001);
  await until(() => ended.length === 3);
  expect(started).toEqual(
    ['personal_sign', 'eth_signTransaction', 'personal_sign'].map((method) => ({
      origin: DAPP,
      account: A0,
      method,
      keyringType: type,
    })),
  );
  expect(ended).toEqual(started);
});
