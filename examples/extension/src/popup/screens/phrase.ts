import { h } from '../dom.js';
import type { Go } from '../route.js';
import { button, notice, screen } from '../widgets.js';

export function phraseScreen(phrase: string, go: Go): HTMLElement {
  return screen(
    [
      h('h1', '', 'Your recovery phrase'),
      h('p', 'muted', 'Write these words on paper, in order.'),
      h('ol', 'phrase', ...phrase.split(' ').map((word) => h('li', '', word))),
      notice(
        'warning',
        'Keep it secret',
        'Whoever has these words has your funds. Without them, a lost browser or password means a lost wallet.',
      ),
    ],
    [button('I have written it down', () => go({ name: 'home' }), 'primary')],
  );
}
