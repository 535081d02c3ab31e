// The globals that every snap has, beside the language's own.

const PLATFORM = [
  'AbortController',
  'AbortSignal',
  'Blob',
  'Date',
  'Float32Array',
  'Float64Array',
  'Intl',
  'Math',
  'SubtleCrypto',
  'TextDecoder',
  'TextEncoder',
  'URL',
  'URLSearchParams',
  'atob',
  'btoa',
];

const SUBTLE_METHODS = [
  'decrypt',
  'deriveBits',
  'deriveKey',
  'digest',
  'encrypt',
  'exportKey',
  'generateKey',
  'importKey',
  'sign',
  'unwrapKey',
  'verify',
  'wrapKey',
];

const LOG_LEVELS = ['debug', 'error', 'info', 'log', 'warn'];

const SILENT_METHODS = [
  'assert',
  'count',
  'dir',
  'group',
  'groupCollapsed',
  'groupEnd',
  'table',
  'time',
  'timeEnd',
  'timeLog',
  'trace',
];

type Globals = Record<string, unknown>;

export type Log = (level: string, text: string) => void;

export function defaultGlobals(log: Log | undefined): Globals {
  return {
    ...each(PLATFORM, (name) => harden(Reflect.get(globalThis, name))),
    ...timers(),
    isSecureContext: true,
    // These two are not frozen, as snaps patch them.
    crypto: {
      ...forward(crypto, ['getRandomValues', 'randomUUID']),
      subtle: forward(crypto.subtle, SUBTLE_METHODS),
    },
    console: {
      ...each(SILENT_METHODS, () => (): void => undefined),
      ...each(LOG_LEVELS, (level) => (...values: unknown[]): void => {
        log?.(level, values.map(show).join(' ').slice(0, 10_000));
      }),
    },
  };
}

function each(names: string[], make: (name: string) => unknown): Globals {
  return Object.fromEntries(names.map((name) => [name, make(name)]));
}

function forward(target: object, names: string[]): Globals {
  return each(names, (name) => (...values: unknown[]): unknown => {
    const method: unknown = Reflect.get(target, name);
    return typeof method === 'function'
      ? Reflect.apply(method, target, values)
      : undefined;
  });
}

function show(value: unknown): string {
  try {
    return typeof value === 'string' || value instanceof Error
      ? String(value)
      : JSON.stringify(value);
  } catch {
    return '[unprintable]';
  }
}

/** A snap gets numbers: Node's handles lead to its other timers, and a browser runs a string as code. */
function timers(): Globals {
  const handles = new Map<unknown, ReturnType<typeof setTimeout>>();
  let lastId = 0;
  const schedule =
    (repeats: boolean) =>
    (callback: unknown, delay: unknown, ...values: unknown[]): number => {
      if (typeof callback !== 'function') {
        throw new TypeError('A timer needs a function.');
      }
      lastId += 1;
      const id = lastId;
      const fire = (): void => {
        if (!repeats) {
          handles.delete(id);
        }
        Reflect.apply(callback, undefined, values);
      };
      const time = Number(delay) || 0;
      handles.set(id, (repeats ? setInterval : setTimeout)(fire, time));
      return id;
    };
  const cancel = (id: unknown): void => {
    clearTimeout(handles.get(id));
    handles.delete(id);
  };
  return {
    setTimeout: schedule(false),
    setInterval: schedule(true),
    clearTimeout: cancel,
    clearInterval: cancel,
  };
}
