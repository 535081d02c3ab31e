import { h } from '../dom.js';
import { newPassword } from '../new-password.js';
import type { Go } from '../route.js';
import { button, labelled, passwordBox, screen } from '../widgets.js';
import { call } from '../worker-client.js';

export function settingsScreen(go: Go): HTMLElement {
  const current = passwordBox(true);
  const next = newPassword();
  const reveal = async (): Promise<void> => {
    const phrase = await call('exportPhrase', { password: current.value });
    go({ name: 'phrase', phrase: String(phrase) });
  };
  const change = async (): Promise<void> => {
    await call('changePassword', {
      password: current.value,
      newPassword: next.read(),
    });
    go({ name: 'home' });
  };
  return screen(
    [
      h('h1', '', 'Security'),
      labelled('Current password', current),
      button('Show the recovery phrase', reveal),
      h('h2', '', 'Change the password'),
      ...next.rows,
    ],
    [
      button('Back', () => go({ name: 'home' })),
      button('Change password', change, 'primary'),
    ],
  );
}
