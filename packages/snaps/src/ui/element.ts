import { isJsonObject } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';

import { invalidParams } from '../errors.js';
import type { JsonObject } from '../parse.js';

const MAX_DEPTH = 64;

/** A snap's component. `type` is in lower case, whichever format it came in. */
export type Element = { type: string; props: JsonObject; children: Child[] };

export type Child = Element | string;

/** Reads JSX, `{ type: 'Box', props }`, and the older `{ type: 'panel', children }`. */
export function readChildren(node: Json | undefined, depth = 0): Child[] {
  if (depth > MAX_DEPTH) {
    throw invalidParams('The content is nested too deeply. Flatten it.');
  }
  if (Array.isArray(node)) {
    return node.flatMap((each) => readChildren(each, depth + 1));
  }
  if (typeof node === 'string' || typeof node === 'number') {
    return [String(node)];
  }
  if (!isJsonObject(node)) {
    return [];
  }
  if (typeof node.type !== 'string') {
    throw invalidParams('Each component of the content needs a `type`.');
  }
  const type = node.type.toLowerCase();
  const isJsx = isJsonObject(node.props);
  const props = isJsonObject(node.props) ? node.props : node;
  const holdsValue =
    !isJsx && ['heading', 'text', 'row', 'button'].includes(type);
  const children = holdsValue ? props.value : props.children;
  return [{ type, props, children: readChildren(children, depth + 1) }];
}

export function prop({ props }: Element, name: string): string {
  const value = props[name];
  return typeof value === 'string' ? value : '';
}

export type Placed = { element: Element; parents: Element[] };

export function descendants(nodes: Child[], parents: Element[] = []): Placed[] {
  return nodes.flatMap((element) =>
    typeof element === 'string'
      ? []
      : [
          { element, parents },
          ...descendants(element.children, [...parents, element]),
        ],
  );
}
