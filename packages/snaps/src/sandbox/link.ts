// One end of a link over which a plugin and a site call each other's functions.
// A packet is JSON text in which the string "$7" is the sender's function 7, and
// a string that really starts with "$" has another before it.
import { describeThrown, field } from './thrown.js';

export const MAX_PACKET_LENGTH = 2 ** 20;

/** For each direction: live functions, and open calls. */
const MAX_HANDLES = 1000;

/** The plugin's handler, which gives the first value. */
const ROOT = 0;

export type Callable = (...args: unknown[]) => unknown;

type Local = { run: Callable; self: unknown };

type OpenCall = {
  resolve: (value: unknown) => void;
  reject: (error: unknown) => void;
};

/** Every link's stand-ins. None is sent on, so that no site gets another's callback. */
const standIns = /* @__PURE__ */ new WeakSet<Callable>();

export function isCallable(value: unknown): value is Callable {
  return typeof value === 'function';
}

export class Link {
  readonly #send: (packet: string) => Promise<unknown>;

  readonly #local = new Map<number, Local>();

  readonly #remote = new Map<number, Callable>();

  readonly #calls = new Map<unknown, OpenCall>();

  #lastId = ROOT;

  #isClosed = false;

  constructor(send: (packet: string) => Promise<unknown>, root?: Callable) {
    this.#send = send;
    if (root) {
      this.#local.set(ROOT, { run: root, self: undefined });
    }
  }

  get hasRemoteFunctions(): boolean {
    return this.#remote.size > 0;
  }

  async callRoot(): Promise<unknown> {
    return this.#call(ROOT, []);
  }

  /** Resolves once the packet is dealt with. A malformed one closes the link. */
  async receive(text: string): Promise<void> {
    try {
      const packet = this.#isClosed ? undefined : this.#decode(text);
      const [kind, id] = [field(packet, 'kind'), field(packet, 'id')];
      if (kind === 'call') {
        await this.#answer(Number(id), packet);
      } else if (kind === 'reply') {
        this.#settle(id, packet);
      } else if (kind === 'release') {
        this.#forget(listIn(packet, 'yours'), listIn(packet, 'mine'));
      }
    } catch {
      this.close();
    }
  }

  /** Frees this link's functions in `value`, at both ends. False if it holds none. */
  release(value: unknown): boolean {
    const found = reachableFrom(value);
    const mine = [...this.#local].filter(([, { run }]) => found.has(run));
    const yours = [...this.#remote].filter(([, run]) => found.has(run));
    if (mine.length + yours.length === 0) {
      return false;
    }
    const ids = {
      mine: mine.map(([id]) => id),
      yours: yours.map(([id]) => id),
    };
    this.#forget(ids.mine, ids.yours);
    this.#post({ kind: 'release', ...ids }).catch(() => undefined);
    return true;
  }

  close(): void {
    this.#isClosed = true;
    this.#local.clear();
    this.#remote.clear();
    for (const { reject } of this.#calls.values()) {
      reject(released());
    }
    this.#calls.clear();
  }

  #forget(local: unknown[], remote: unknown[]): void {
    local.forEach((id) => this.#local.delete(Number(id)));
    remote.forEach((id) => this.#remote.delete(Number(id)));
  }

  #nextId(): number {
    this.#lastId += 1;
    return this.#lastId;
  }

  async #call(target: number, args: unknown[]): Promise<unknown> {
    if (this.#calls.size >= MAX_HANDLES) {
      throw tooMany(`${MAX_HANDLES} open calls. Wait for some to finish`);
    }
    const id = this.#nextId();
    return new Promise((resolve, reject) => {
      this.#calls.set(id, { resolve, reject });
      this.#post({ kind: 'call', id, target, args }).catch(reject);
    }).finally(() => this.#calls.delete(id));
  }

  async #answer(id: number, packet: unknown): Promise<void> {
    try {
      const local = this.#local.get(Number(field(packet, 'target')));
      if (!local) {
        throw released();
      }
      const value = await local.run.apply(local.self, listIn(packet, 'args'));
      await this.#post({ kind: 'reply', id, value });
    } catch (thrown) {
      const { code, message } = describeThrown(thrown);
      await this.#post({ kind: 'reply', id, error: { code, message } });
    }
  }

  #settle(id: unknown, packet: unknown): void {
    const error = field(packet, 'error');
    if (error === undefined) {
      this.#calls.get(id)?.resolve(field(packet, 'value'));
    } else {
      const { code, message } = describeThrown(error);
      this.#calls.get(id)?.reject(failure(code, message));
    }
  }

  async #post(packet: object): Promise<void> {
    if (this.#isClosed) {
      throw released();
    }
    await this.#send(this.#encode(packet));
  }

  /** A packet that cannot be sent takes up no handle. */
  #encode(packet: object): string {
    const added = new Map<number, Local>();
    const handleOf = (run: Callable, self: unknown): number => {
      for (const known of [this.#local, added]) {
        for (const [id, local] of known) {
          if (local.run === run && local.self === self) {
            return id;
          }
        }
      }
      if (this.#local.size + added.size >= MAX_HANDLES) {
        throw tooMany(`${MAX_HANDLES} functions. Release some`);
      }
      added.set(this.#nextId(), { run, self });
      return this.#lastId;
    };
    // An emitter's `on` returns the emitter, whose `_events` holds every listener.
    const hidden = new Set<unknown>();
    function replace(this: unknown, key: string, value: unknown): unknown {
      const isHidden = key.startsWith('_') || hidden.has(this);
      if (isCallable(value)) {
        const self = Array.isArray(this) || this === packet ? undefined : this;
        return isHidden || standIns.has(value)
          ? undefined
          : `$${handleOf(value, self)}`;
      }
      if (isHidden && typeof value === 'object') {
        hidden.add(value);
      }
      return typeof value === 'string' && value[0] === '$'
        ? `$${value}`
        : value;
    }
    const text = JSON.stringify(packet, replace);
    if (text.length > MAX_PACKET_LENGTH) {
      throw tooMany('1 MiB in one call or answer. Send less');
    }
    added.forEach((local, id) => this.#local.set(id, local));
    return text;
  }

  #decode(text: string): unknown {
    return JSON.parse(text, (_key, value: unknown) => {
      if (typeof value !== 'string' || value[0] !== '$') {
        return value;
      }
      const rest = value.slice(1);
      return rest[0] === '$' ? rest : this.#standIn(Number(rest));
    });
  }

  /** The same one each time, so that a listener can be removed again. */
  #standIn(id: number): Callable {
    const standIn =
      this.#remote.get(id) ??
      ((...args): Promise<unknown> => {
        const result = this.#call(id, args);
        // Emitters ignore what a listener gives, and the other side must not crash this one.
        result.catch(() => undefined);
        return result;
      });
    standIns.add(standIn);
    this.#remote.set(id, standIn);
    // Twice the sender's limit, as a release may still be on its way.
    if (this.#remote.size > 2 * MAX_HANDLES) {
      throw tooMany(`${MAX_HANDLES} functions. Release some`);
    }
    return standIn;
  }
}

function listIn(packet: unknown, key: string): unknown[] {
  const value = field(packet, key);
  return Array.isArray(value) ? value : [];
}

function reachableFrom(value: unknown): Set<unknown> {
  const found = new Set([value]);
  for (const item of found) {
    if (typeof item === 'object' && item !== null) {
      Object.values(item).forEach((inner) => found.add(inner));
    }
  }
  return found;
}

function failure(code: number, message: string): Error {
  return Object.assign(new Error(message), { code });
}

function released(): Error {
  return failure(
    -32002,
    'That function was released, or its plugin or site has gone. Call getPluginApi again.',
  );
}

function tooMany(what: string): Error {
  return failure(-32005, `A plugin's API can carry at most ${what}.`);
}
