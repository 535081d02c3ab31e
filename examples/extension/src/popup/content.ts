import type { AccountChoice, Content } from 'keyward/confirmations';

import { h } from './dom.js';
import { labelled } from './widgets.js';

/** How to read each thing that the content asks the user to enter or choose, in order. */
export type Answer = (() => unknown)[];

/** One value alone, or a list for several. */
export function readAnswer(answer: Answer): unknown {
  const values = answer.map((read) => read());
  return values.length > 1 ? values : values[0];
}

const ROWS = ['field', 'address', 'code'];

/** Draws a confirmation's content whole and as text. Rows that are neighbours share a card. */
export function drawContent(content: Content[], answer: Answer): HTMLElement {
  const list = h('div', 'content');
  let card: HTMLElement | undefined;
  for (const node of content) {
    card = ROWS.includes(node.type)
      ? (card ?? list.appendChild(h('div', 'card')))
      : undefined;
    (card ?? list).append(drawNode(node, answer));
  }
  return list;
}

function drawNode(node: Content, answer: Answer): HTMLElement {
  switch (node.type) {
    case 'heading':
      return h('h1', '', node.text);
    case 'text':
      return h('p', 'text', node.text);
    case 'field':
      return row(node.label, h('strong', '', node.value));
    case 'address':
      return row(node.label, h('span', 'mono', node.address));
    case 'code':
      return row(node.label, h('pre', 'mono', node.text));
    case 'section':
      return h(
        'section',
        'section',
        h('h2', '', node.label),
        node.content.length > 0
          ? drawContent(node.content, answer)
          : h('div', 'content muted', 'Empty'),
      );
    case 'accounts':
      return accountChoice(node.accounts, answer);
    case 'input': {
      const type = node.secret ? 'password' : 'text';
      const input = h('input', {
        type,
        autocomplete: 'off',
        spellcheck: false,
        autofocus: true,
      });
      answer.push(() => input.value);
      return labelled(node.label || 'Your answer', input);
    }
  }
}

function row(label: string, value: HTMLElement): HTMLElement {
  return h('div', 'row', h('span', 'muted', label), value);
}

function accountChoice(accounts: AccountChoice[], answer: Answer): HTMLElement {
  const card = h('div', 'card');
  for (const [index, { address, name, selected }] of accounts.entries()) {
    card.append(
      h(
        'label',
        'account',
        h('input', { type: 'checkbox', checked: selected, value: address }),
        h(
          'div',
          '',
          h('strong', '', name || `Account ${index + 1}`),
          h('div', 'mono', address),
        ),
      ),
    );
  }
  answer.push(() => {
    const boxes = card.querySelectorAll<HTMLInputElement>(':checked');
    if (boxes.length === 0) {
      throw new Error('Choose at least one account.');
    }
    return Array.from(boxes, ({ value }) => value);
  });
  return card;
}
