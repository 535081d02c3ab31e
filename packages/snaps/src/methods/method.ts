import type { Struct } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import type { Asker } from '../host.js';
import { parse } from '../parse.js';
import { notPermitted } from '../permissions/permission.js';
import type { Permission } from '../permissions/permission.js';

/** What a snap calls through `snap.request`. */
export type Method = {
  names: readonly string[];
  call(params: Json | undefined, asker: Asker): Promise<Json>;
};

export function defineMethod<Params, Schema>(definition: {
  /** The name that shipped, and then any from drafts. */
  names: [string, ...string[]];
  /** Any one of these will do. With none listed, every snap may call it. */
  permissions: Permission[];
  params: Struct<Params, Schema>;
  run: (params: Params, asker: Asker) => Json | Promise<Json>;
}): Method {
  const { names, permissions, params, run } = definition;
  return {
    names,
    async call(given, asker): Promise<Json> {
      const { snap } = asker;
      if (permissions.length > 0 && !permissions.some((at) => at.of(snap))) {
        const needed = permissions.map(({ name }) => name).join(' or ');
        throw notPermitted(snap, needed);
      }
      return run(parse(given ?? {}, params, `params of ${names[0]}`), asker);
    },
  };
}
