import { isJsonObject } from '@keyward/keyring-api/internal';
import type { Json } from '@metamask/utils';
import { bytesToHex, randomBytes } from '@noble/hashes/utils.js';

import { overLimit } from '../errors.js';
import type { JsonObject } from '../parse.js';
import { descendants, prop, readChildren } from './element.js';
import type { Child, Placed } from './element.js';

const MAX_LENGTH = 2 ** 20;

const CONTROLS = [
  'addressinput',
  'checkbox',
  'dropdown',
  'input',
  'radiogroup',
  'selector',
];

export type UserEvent =
  | { type: 'ButtonClickEvent'; name: string }
  | { type: 'InputChangeEvent'; name: string; value: Json }
  | { type: 'FormSubmitEvent'; name: string };

/** The dialog that an interface is in. */
export type Showing = {
  confirmationId?: string;
  redraw(): void;
  resolve(value: Json): void;
  send(event: UserEvent): Promise<void>;
};

function formOf({ parents }: Placed): string | undefined {
  const form = parents.findLast(({ type }) => type === 'form');
  return form && prop(form, 'name');
}

/** A snap's components, with what the user has entered in them. */
export class Interface {
  readonly id = bytesToHex(randomBytes(16));

  ui: JsonObject = {};

  nodes: Child[] = [];

  context: JsonObject | null = null;

  showing: Showing | undefined;

  readonly #entered = new Map<string, Json>();

  get controls(): Placed[] {
    return descendants(this.nodes).filter(({ element }) =>
      CONTROLS.includes(element.type),
    );
  }

  /** Each control's value by its name, under the name of its form if it has one. */
  get state(): JsonObject {
    const state = new Map<string, Json>();
    const forms = new Map<string, [string, Json][]>();
    for (const control of this.controls) {
      const { props } = control.element;
      const name = prop(control.element, 'name');
      const value =
        this.#entered.get(name) ?? props.value ?? props.checked ?? null;
      const form = formOf(control);
      if (form === undefined) {
        state.set(name, value);
      } else {
        const fields = forms.get(form) ?? [];
        forms.set(form, fields);
        fields.push([name, value]);
      }
    }
    for (const [form, fields] of forms) {
      state.set(form, Object.fromEntries(fields));
    }
    return Object.fromEntries(state);
  }

  update(ui: JsonObject, context: JsonObject | null = this.context): void {
    if (JSON.stringify([ui, context]).length > MAX_LENGTH) {
      throw overLimit('An interface may take at most 1 MiB. Show less.');
    }
    this.nodes = readChildren(ui);
    this.ui = ui;
    this.context = context;
    // A value that the snap sets replaces what the user entered.
    for (const { element } of this.controls) {
      if ((element.props.value ?? element.props.checked) !== undefined) {
        this.#entered.delete(prop(element, 'name'));
      }
    }
    this.showing?.redraw();
  }

  /** Takes in what the user did, and gives the argument for `onUserInput`. */
  apply(event: UserEvent): JsonObject {
    const { id, context } = this;
    if (event.type === 'InputChangeEvent') {
      this.#entered.set(event.name, event.value);
    }
    if (event.type === 'FormSubmitEvent') {
      const value = this.state[event.name];
      const filled = { ...event, value: isJsonObject(value) ? value : {} };
      return { id, context, event: filled };
    }
    return { id, context, event };
  }
}
