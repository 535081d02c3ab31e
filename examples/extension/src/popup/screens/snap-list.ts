import { revealHidden } from 'keyward/confirmations';
import type { SnapInfo } from 'keyward/snaps';

import { h } from '../dom.js';
import { button } from '../widgets.js';
import { call } from '../worker-client.js';

export function snapsSection(snaps: SnapInfo[]): HTMLElement {
  return h(
    'section',
    'section',
    h('h2', '', 'Snaps'),
    h('div', 'card', ...snaps.map(snapRow)),
  );
}

function snapRow({ id, name, version }: SnapInfo): HTMLElement {
  const warning = h(
    'div',
    { className: 'row', hidden: true },
    h('span', 'muted', 'What it has stored is deleted with it.'),
    button('Delete', async () => call('removeSnap', { snapId: id }), 'link'),
  );
  return h(
    'div',
    'section',
    h(
      'div',
      'row',
      h('strong', '', revealHidden(`${name} ${version}`)),
      button('Remove', () => (warning.hidden = !warning.hidden), 'link'),
      h('span', 'mono', revealHidden(id)),
    ),
    warning,
  );
}
