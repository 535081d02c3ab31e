import type { Content } from '@keyward/confirmations';

import { descendants, prop } from './element.js';
import type { Child, Element } from './element.js';

/** The props in which components carry words for the user. */
const WORDS = ['title', 'label', 'address', 'value', 'description', 'extra'];

const INLINE = ['text', 'bold', 'italic', 'link'];

/** A snap's components as a confirmation's content. Markdown and links stay text. */
export function toContent(nodes: Child[], label = ''): Content[] {
  return nodes.flatMap((node): Content[] => {
    if (typeof node === 'string') {
      return text(node);
    }
    switch (node.type) {
      case 'heading':
        return [{ type: 'heading', text: wordsOf(node) }];
      case 'row':
        return [field(prop(node, 'label'), node.children.map(wordsOf))];
      case 'copyable':
        return [{ type: 'code', label: '', text: prop(node, 'value') }];
      case 'button':
        return [field('Button', [wordsOf(node)])];
      case 'input':
        return [toInput(node, label)];
      case 'field':
        return [
          ...toContent(node.children, prop(node, 'label')),
          ...text(prop(node, 'error')),
        ];
      case 'footer':
      case 'image':
        return [];
      default:
        return INLINE.includes(node.type)
          ? text(wordsOf(node))
          : [
              ...text(label),
              ...text(ownWords(node).join('\n')),
              ...toContent(node.children),
            ];
    }
  });
}

/** A footer's buttons stand for the confirmation's two. One alone submits. */
export function footerOf(nodes: Child[]): {
  cancel?: Element;
  submit?: Element;
} {
  const buttons = descendants(nodes)
    .filter(({ parents }) => parents.at(-1)?.type === 'footer')
    .map(({ element }) => element);
  return { cancel: buttons.at(-2), submit: buttons.at(-1) };
}

export function wordsOf(node: Child): string {
  if (typeof node === 'string') {
    return node;
  }
  const inner = node.children.map(wordsOf).join('');
  if (node.type === 'link') {
    return `${inner} (${prop(node, 'href')})`;
  }
  return inner || (node.type === 'image' ? '' : ownWords(node).join(' '));
}

function ownWords(node: Element): string[] {
  return WORDS.map((name) => prop(node, name)).filter(Boolean);
}

function text(words: string): Content[] {
  return words ? [{ type: 'text', text: words }] : [];
}

function field(label: string, values: string[]): Content {
  return { type: 'field', label, value: values.join(' ') };
}

function toInput(node: Element, label: string): Content {
  return {
    type: 'input',
    label:
      label ||
      prop(node, 'label') ||
      prop(node, 'placeholder') ||
      prop(node, 'name'),
    secret: [prop(node, 'type'), prop(node, 'inputType')].includes('password'),
  };
}
