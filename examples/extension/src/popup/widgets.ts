import { messageOf } from '../ui-protocol.js';
import { h } from './dom.js';
import type { Child } from './dom.js';

/** A body that scrolls, above buttons that do not. */
export function screen(body: Child[], buttons: Child[] = []): HTMLFormElement {
  const error = h('p', { className: 'error', role: 'alert' });
  return h(
    'form',
    {
      className: 'screen',
      onsubmit: (event) => event.preventDefault(),
      oninput: () => error.replaceChildren(),
    },
    h('div', 'body', ...body),
    buttons.length > 0 && h('footer', '', error, ...buttons),
  );
}

/** A button that is off while its action runs, and shows a failure in its screen's footer. */
export function button(
  text: string,
  action: () => unknown,
  look: '' | 'primary' | 'link' = '',
): HTMLButtonElement {
  const type = look === 'primary' ? 'submit' : 'button';
  const element = h('button', { type, className: look }, text);
  const run = async (): Promise<void> => {
    const error = element.form?.querySelector('footer .error');
    error?.replaceChildren();
    element.disabled = true;
    try {
      await action();
    } catch (failure) {
      error?.replaceChildren(messageOf(failure));
    } finally {
      element.disabled = false;
    }
  };
  element.onclick = (event): void => {
    event.preventDefault();
    void run();
  };
  return element;
}

export function labelled(label: string, input: HTMLElement): HTMLElement {
  return h('label', 'input', label, input);
}

export function passwordBox(autofocus = false): HTMLInputElement {
  return h('input', { type: 'password', autocomplete: 'off', autofocus });
}

export function hero(title: string, text: string): HTMLElement {
  return h(
    'div',
    'hero',
    h('img', { src: 'icon.svg', alt: '' }),
    h('h1', '', title),
    h('p', 'muted', text),
  );
}

export function notice(
  severity: 'info' | 'warning' | 'danger',
  title: string,
  ...children: Child[]
): HTMLElement {
  return h(
    'div',
    { className: `alert ${severity}`, role: 'note' },
    h('h2', '', title),
    ...children,
  );
}
