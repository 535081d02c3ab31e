import { button, hero, labelled, passwordBox, screen } from '../widgets.js';
import { call } from '../worker-client.js';

export function unlockScreen(): HTMLElement {
  const password = passwordBox(true);
  const unlock = async (): Promise<unknown> =>
    call('unlock', { password: password.value });
  return screen(
    [
      hero('Welcome back', 'Your wallet is locked.'),
      labelled('Password', password),
    ],
    [button('Unlock', unlock, 'primary')],
  );
}
