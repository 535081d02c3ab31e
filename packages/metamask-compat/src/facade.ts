import { ignorable, memberOf } from './classic.js';

type Backing = {
  /** The keyring as it is now. Throws once it is closed. */
  source(): object;
  call(name: string, args: unknown[]): unknown;
  /** Without it, properties cannot be set. */
  onWrite?(): Promise<void>;
  /** Members of the source to leave out. */
  hidden?: readonly string[];
};

/** What promises, loggers and test runners look for on any object. */
const PROBED = ['then', 'toJSON', 'inspect'];

/**
 * An object with the members of `own`, and behind them those of a keyring that
 * may be replaced or closed. It holds no secret, and lists none when printed.
 */
export function facade<Own extends object>(own: Own, backing: Backing): Own {
  const { hidden = [] } = backing;
  const prototype = Reflect.getPrototypeOf(backing.source());
  // Known ahead, so that an async method of a closed keyring rejects rather than throws.
  const asyncMethods = asyncMethodsOf(backing.source());
  const isBacked = (key: PropertyKey): key is string =>
    typeof key === 'string' &&
    !(key in own) &&
    !PROBED.includes(key) &&
    !hidden.includes(key);

  return new Proxy(own, {
    get(_own, key): unknown {
      if (key === 'constructor') {
        return memberOf(prototype, key);
      }
      if (!isBacked(key)) {
        return memberOf(own, key);
      }
      if (asyncMethods.has(key)) {
        return async (...args: unknown[]) => backing.call(key, args);
      }
      const member = memberOf(backing.source(), key);
      return typeof member === 'function'
        ? (...args: unknown[]): unknown => backing.call(key, args)
        : member;
    },
    set(_own, key, value): boolean {
      if (!isBacked(key) || !backing.onWrite) {
        return false;
      }
      const isSet = Reflect.set(backing.source(), key, value);
      void ignorable(backing.onWrite());
      return isSet;
    },
    has: (_own, key) =>
      key in own || (isBacked(key) && key in backing.source()),
    // `hasProperty` of @metamask/utils asks for own properties.
    getOwnPropertyDescriptor(_own, key): PropertyDescriptor | undefined {
      if (!isBacked(key)) {
        return Reflect.getOwnPropertyDescriptor(own, key);
      }
      const found = Reflect.getOwnPropertyDescriptor(backing.source(), key);
      return found && { configurable: true, writable: true, value: undefined };
    },
    getPrototypeOf: () => prototype,
  });
}

function asyncMethodsOf(keyring: object | null): Set<string> {
  if (keyring === null) {
    return new Set();
  }
  const names = asyncMethodsOf(Reflect.getPrototypeOf(keyring));
  for (const name of Object.getOwnPropertyNames(keyring)) {
    const value: unknown = Reflect.getOwnPropertyDescriptor(
      keyring,
      name,
    )?.value;
    if (Object.prototype.toString.call(value) === '[object AsyncFunction]') {
      names.add(name);
    } else {
      names.delete(name);
    }
  }
  return names;
}
