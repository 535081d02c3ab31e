import { KeyringError, KeyringType } from '@keyward/keyring-api';

import { unavailable } from './errors.js';
import type { Host } from './host.js';

/** Takes snaps' secrets away on a lock, and when a keyring that those may come from leaves the wallet. */
export function guardSecrets(host: Host): void {
  const { messenger, keyringController } = host.wallet;
  const wipe = (reason: Error): void => {
    host.runner.wipe(reason);
    host.states.lock();
    host.interfaces.sweep();
  };
  messenger.subscribe('KeyringController:lock', () => {
    wipe(
      new KeyringError(
        'locked',
        'The wallet was locked while the snap was working. Ask again.',
      ),
    );
  });

  // An app key comes from the first keyring, which need not be a phrase.
  const sourceIds = (): string[] =>
    keyringController.state.keyrings
      .filter(({ type }, at) => type === KeyringType.Hd || at === 0)
      .map(({ metadata }) => metadata.id);
  let known = sourceIds();
  messenger.subscribe('KeyringController:stateChange', ({ isUnlocked }) => {
    const before = known;
    known = sourceIds();
    // A snap that had cached a key would go on giving the addresses of a phrase that has gone.
    if (isUnlocked && before.some((id) => !known.includes(id))) {
      wipe(
        unavailable(
          'A keyring left the wallet while the snap was working. Ask again.',
        ),
      );
    }
  });
}
