// Never run: `yarn typecheck` fails if the builders stop typing the controller.
import {
  hdKeyring,
  KeyringController,
  KeyringType,
  simpleKeyring,
} from 'keyward';
import type { KeyringBuilder } from 'keyward';

export async function app(untyped: KeyringBuilder): Promise<unknown[]> {
  const controller = new KeyringController({
    keyringBuilders: [hdKeyring(), simpleKeyring(), untyped],
  });
  const typed = new KeyringController({ keyringBuilders: [hdKeyring()] });
  return [
    typed satisfies KeyringController,
    await controller.getKeyring({ type: KeyringType.Hd }).exportMnemonic(),
    await controller.getKeyring({ type: 'HD Key Tree' }).addAccounts(1),
    await controller.addKeyring('Other', { anything: 1 }),
    controller.getKeyring({ id: 'id' }).getAccounts(),
    // @ts-expect-error A simple keyring has no phrase.
    controller.getKeyring({ type: KeyringType.Simple }).exportMnemonic,
    // @ts-expect-error An HD keyring takes no private key.
    await controller.addKeyring(KeyringType.Hd, { privateKey: '' }),
  ];
}
