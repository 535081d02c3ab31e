import { own } from '@keyward/keyring-api/internal';
import { integer, optional, size, type } from '@metamask/superstruct';
import type { Struct } from '@metamask/superstruct';
import type { Json } from '@metamask/utils';

import { unauthorized } from '../errors.js';
import { parse } from '../parse.js';
import type { JsonObject } from '../parse.js';

export type Holder = { id: string; permissions: JsonObject };

export type Permission<Caveat = unknown> = {
  /** Its key in `initialPermissions`. */
  name: string;
  /** A key of the sandbox's `ENDOWMENTS`. */
  endowment?: string;
  /** Checks a manifest's value, and says what it allows. */
  grants(value: Json): Grant[];
  /** The caveat that the user approved, or undefined without the permission. */
  of(snap: Holder): Caveat | undefined;
  /** As `of`, but refuses a snap without the permission. */
  require(snap: Holder): Caveat;
};

/** One thing that a snap may do. An update widens its permissions if it adds a `text`. */
export type Grant = { text: string; givesKeys: boolean };

export const noCaveat = /* @__PURE__ */ type({});

/** In the caveat of every permission for a handler. */
export const maxRequestTime = /* @__PURE__ */ optional(
  size(integer(), 5000, 180_000),
);

export function definePermission<Caveat, Schema>(definition: {
  name: string;
  caveat: Struct<Caveat, Schema>;
  /** One line for each thing allowed. It throws if one cannot be allowed. */
  describe: (caveat: Caveat) => string[];
  endowment?: string;
  givesKeys?: boolean;
}): Permission<Caveat> {
  const { name, caveat, describe, endowment, givesKeys = false } = definition;
  const read = (value: Json): Caveat =>
    parse(value, caveat, `permission ${name}`);
  const of = ({ permissions }: Holder): Caveat | undefined => {
    const value = own(permissions, name);
    return value === undefined ? undefined : read(value);
  };
  return {
    name,
    endowment,
    grants: (value) =>
      describe(read(value)).map((text) => ({ text, givesKeys })),
    of,
    require(snap): Caveat {
      const granted = of(snap);
      if (granted === undefined) {
        throw notPermitted(snap, name);
      }
      return granted;
    },
  };
}

export function notPermitted(snap: Holder, what: string): Error {
  return unauthorized(
    `The snap ${snap.id} has no permission for ${what}. Its manifest must ask for that in initialPermissions.`,
  );
}
