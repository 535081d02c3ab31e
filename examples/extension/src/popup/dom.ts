export type Child = Node | string | false | undefined;

type Properties<Element> = Partial<Element> & { innerHTML?: never };

/** Makes an element. A string becomes a text node: nothing in these pages parses markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: string | Properties<HTMLElementTagNameMap[Tag]>,
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  Object.assign(
    element,
    typeof properties === 'string' ? { className: properties } : properties,
  );
  element.append(
    ...children.filter((child) => child !== false && child !== undefined),
  );
  return element;
}

let shown: { key: string; life: AbortController } | undefined;

/** Draws a screen, unless `key` says that it is there already. `signal` fires when it goes. */
export function show(key: unknown, draw: (signal: AbortSignal) => Node): void {
  if (shown?.key === JSON.stringify(key)) {
    return;
  }
  shown?.life.abort();
  shown = { key: JSON.stringify(key), life: new AbortController() };
  document.querySelector('main')?.replaceChildren(draw(shown.life.signal));
  document.querySelector<HTMLElement>('[autofocus]')?.focus();
}

export function setStatus(text: string): void {
  document.querySelector('#status')?.replaceChildren(text);
}
