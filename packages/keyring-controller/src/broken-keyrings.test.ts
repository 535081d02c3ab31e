import { inspect } from 'node:util';

import { KeyringType } from 'keyward';

import { faultyStore, hang } from '../../../test/support/faulty-store.js';
import { decryptVault } from '../../../test/support/foreign-vaults.js';
import {
  A0,
  addresses,
  created,
  failure,
  PASSWORD,
  reopened,
  setup,
} from '../../../test/support/wallets.js';
import { SOLANA, stubKeyring } from '../test/stub-keyring.js';

const leak = () => {
  throw new Error('stub secret');
};

describe('a keyring that breaks its contract', () => {
  it.each(['subscribe', 'duplicates'])(
    'is not added if its `%s` throws, and its error is not repeated',
    async (method) => {
      const builders = [stubKeyring({ [method]: leak })];
      const { controller } = await created({ builders });
      const keyrings = [{ type: 'Stub' }, { type: 'Stub' }];
      const other = setup({ builders });
      const errors = [
        await controller
          .addKeyring('Stub')
          .then(() => controller.addKeyring('Stub'))
          .catch((error) => error),
        await other.controller
          .createVault({ password: PASSWORD, keyrings })
          .catch((error) => error),
      ];
      expect(errors).toEqual(Array(2).fill(failure('invalid-input', method)));
      expect(inspect(errors)).not.toContain('stub secret');
      expect(await other.store.read()).toBeUndefined();
    },
  );

  it('is set aside whole if its `subscribe` throws on unlock', async () => {
    const { controller, store } = await created({ builders: [stubKeyring()] });
    await controller.addKeyring('Stub', undefined, { name: 'Mine' });
    // Without its header it is another wallet's vault, whose records are rewritten.
    const saved = await store.read();
    const { keyward: _header, ...envelope } = JSON.parse(saved);
    await store.write(JSON.stringify(envelope), saved);

    const next = await reopened(store, PASSWORD, {
      builders: [stubKeyring({ subscribe: leak })],
    });
    expect(addresses(next)).toEqual([A0]);
    expect(next.state.unavailableKeyrings).toHaveLength(1);
    await next.getKeyring({ type: KeyringType.Hd }).addAccounts(1);
    expect(decryptVault(next.state.vault, PASSWORD)[1]).toEqual(
      decryptVault(saved, PASSWORD)[1],
    );
  });
});

describe('a removal that a lock interrupts', () => {
  it('rejects while the keyring is still thinking', async () => {
    const builders = [stubKeyring({ removeAccount: hang })];
    const { controller } = await created({ builders });
    await controller.addKeyring('Stub');
    const removing = controller.removeAccount(SOLANA);
    await controller.lock();
    await expect(removing).rejects.toEqual(failure('locked'));
  });

  it('resolves if its write had begun and lands', async () => {
    const { controller, store } = await created({ store: faultyStore() });
    const held = store.holdWrite();
    const removing = controller.removeAccount(A0);
    const land = await held;
    await controller.lock();
    land();
    await removing;
    expect(addresses(await reopened(store))).toEqual([]);
  });
});
