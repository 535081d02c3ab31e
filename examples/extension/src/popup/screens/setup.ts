import { checkMnemonic } from 'keyward';

import { h } from '../dom.js';
import { newPassword } from '../new-password.js';
import type { Go } from '../route.js';
import { button, hero, labelled, screen } from '../widgets.js';
import { call } from '../worker-client.js';

export function welcomeScreen(go: Go): HTMLElement {
  return screen(
    [hero('Welcome to Keyward', 'Your keys stay in this browser, encrypted.')],
    [
      button('Import a wallet', () => go({ name: 'import' })),
      button('Create a wallet', () => go({ name: 'create' }), 'primary'),
    ],
  );
}

export function createScreen(go: Go): HTMLElement {
  const password = newPassword(true);
  const create = async (): Promise<void> => {
    const phrase = await call('createVault', { password: password.read() });
    go({ name: 'phrase', phrase: String(phrase) });
  };
  return screen(
    [
      h('h1', '', 'Create a wallet'),
      h('p', 'muted', 'This password unlocks it here. Nobody can reset it.'),
      ...password.rows,
    ],
    [
      button('Back', () => go({ name: 'home' })),
      button('Create', create, 'primary'),
    ],
  );
}

export function importScreen(go: Go): HTMLElement {
  // A spell checker may send what it checks to a server.
  const phrase = h('textarea', {
    rows: 4,
    spellcheck: false,
    autocomplete: 'off',
    autofocus: true,
  });
  const feedback = h('p', { className: 'muted', role: 'status' });
  phrase.oninput = (): void => feedback.replaceChildren(describe(phrase.value));
  const password = newPassword();
  const submit = async (): Promise<unknown> =>
    call('createVault', { password: password.read(), mnemonic: phrase.value });
  return screen(
    [
      h('h1', '', 'Import a wallet'),
      labelled('Recovery phrase', phrase),
      feedback,
      ...password.rows,
    ],
    [
      button('Back', () => go({ name: 'home' })),
      button('Import', submit, 'primary'),
    ],
  );
}

function describe(phrase: string): string {
  if (phrase.trim() === '') {
    return '';
  }
  const check = checkMnemonic(phrase);
  if (check.isValid) {
    return `✓ A valid phrase of ${check.wordCount} words.`;
  }
  const suggestions = check.unknownWords[0]?.suggestions ?? [];
  return suggestions.length > 0
    ? `${check.message} Did you mean ${suggestions.join(', ')}?`
    : check.message;
}
