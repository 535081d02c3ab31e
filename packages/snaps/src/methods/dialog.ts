import { enums, optional, size, string, type } from '@metamask/superstruct';

import { invalidParams } from '../errors.js';
import { json, jsonObject } from '../parse.js';
import * as plain from '../permissions/plain.js';
import { showDialog } from '../ui/dialog.js';
import { defineMethod } from './method.js';

const permissions = [plain.dialog];

const id = string();

const context = optional(jsonObject);

export const dialog = defineMethod({
  names: ['snap_dialog'],
  permissions,
  params: type({
    // A custom dialog has none.
    type: optional(enums(['alert', 'confirmation', 'prompt'])),
    content: optional(jsonObject),
    id: optional(id),
    placeholder: optional(size(string(), 0, 200)),
  }),
  async run(params, asker) {
    const { interfaces } = asker.host;
    const { type: kind = 'custom', content, placeholder = '' } = params;
    const shown =
      params.id === undefined
        ? content && interfaces.create(asker.instance, content)
        : interfaces.get(asker.instance, params.id);
    if (!shown) {
      throw invalidParams(
        "snap_dialog needs `content`, or an interface's `id`.",
      );
    }
    return showDialog(asker, shown, { kind, placeholder });
  },
});

export const createInterface = defineMethod({
  names: ['snap_createInterface'],
  permissions,
  params: type({ ui: jsonObject, context }),
  run: (params, { host, instance }) =>
    host.interfaces.create(instance, params.ui, params.context).id,
});

export const updateInterface = defineMethod({
  names: ['snap_updateInterface'],
  permissions,
  params: type({ id, ui: jsonObject, context }),
  run(params, { host, instance }) {
    host.interfaces.get(instance, params.id).update(params.ui, params.context);
    return null;
  },
});

export const getInterfaceState = defineMethod({
  names: ['snap_getInterfaceState'],
  permissions,
  params: type({ id }),
  run: (params, { host, instance }) =>
    host.interfaces.get(instance, params.id).state,
});

export const getInterfaceContext = defineMethod({
  names: ['snap_getInterfaceContext'],
  permissions,
  params: type({ id }),
  run: (params, { host, instance }) =>
    host.interfaces.get(instance, params.id).context,
});

export const resolveInterface = defineMethod({
  names: ['snap_resolveInterface'],
  permissions,
  params: type({ id, value: json }),
  run(params, { host, instance }) {
    const { showing } = host.interfaces.get(instance, params.id);
    if (!showing) {
      throw invalidParams(
        'That interface is not in a dialog. Show it with snap_dialog first.',
      );
    }
    showing.resolve(params.value);
    return null;
  },
});
