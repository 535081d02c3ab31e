// This folder runs beside the snap. It imports nothing from outside itself, so
// that it starts quickly and any runtime can bundle it.
import type {} from 'ses';

import { ENDOWMENTS } from './endowments.js';
import { defaultGlobals } from './globals.js';
import { Plugin } from './plugin.js';
import { MAX_LOGS_PER_SECOND, MAX_MESSAGE_LENGTH } from './protocol.js';
import type { Ask, Call, HostMessage, Reply } from './protocol.js';
import type { SandboxMessage } from './protocol.js';
import { describeThrown } from './thrown.js';
import { WEIGHT_LIMITS, weightOf } from './weight.js';

export type SandboxInlet = {
  /** Takes each text that the host sends. */
  receive: (text: string) => void;
  /** Takes each uncaught error and unhandled rejection of the realm. */
  crash: (error: unknown) => void;
};

/** Locks this realm down, and serves one snap in it. Load `ses` first. */
export function runSandbox(send: (text: string) => void): SandboxInlet {
  lockdown({
    overrideTaming: 'severe',
    // Tamed, `toLocaleString` drops its arguments without a word. Snaps have `Intl` anyway.
    localeTaming: 'unsafe',
    errorTrapping: 'none',
    unhandledRejectionTrapping: 'none',
    consoleTaming: 'unsafe',
    reporting: 'none',
  });

  const waiting = new Map<number, (reply: Reply) => void>();
  let lastId = 0;
  let handlers = new Map<string, unknown>();

  const post = (
    message: SandboxMessage | { type: 'reply'; id: number },
  ): void => {
    const text = JSON.stringify(message);
    if (weightOf(text) > MAX_MESSAGE_LENGTH) {
      throw new RangeError(`A snap may send at most ${WEIGHT_LIMITS} at once.`);
    }
    send(text);
  };

  const ask: Ask = async (channel, payload) => {
    lastId += 1;
    const id = lastId;
    post({ type: 'request', id, channel, payload });
    const { result, error } = await new Promise<Reply>((resolve) => {
      waiting.set(id, resolve);
    });
    if (error) {
      throw Object.assign(new Error(error.message), error);
    }
    return result;
  };

  const perform = async (call: Call): Promise<unknown> => {
    if (call.type === 'invoke') {
      const handler = handlers.get(call.handler);
      return typeof handler === 'function'
        ? Reflect.apply(handler, undefined, [call.args])
        : null;
    }
    let logs = { second: 0, count: 0 };
    const log = (level: string, text: string): void => {
      const second = Math.floor(Date.now() / 1000);
      logs = { second, count: second === logs.second ? logs.count + 1 : 0 };
      // Enough for the host to see a flood. More would clog the way there.
      if (logs.count <= 2 * MAX_LOGS_PER_SECOND) {
        post({ type: 'log', level, text });
      }
    };
    const heard = call.hasLog ? log : undefined;
    const plugin = call.plugin && new Plugin(call.plugin, ask, heard);
    handlers = await evaluate(call.source, plugin, [
      defaultGlobals(heard),
      ...call.endowments.map(
        (name) => ENDOWMENTS[name]?.(plugin?.ask ?? ask) ?? {},
      ),
    ]);
    return [...handlers.keys()];
  };

  const answer = async (id: number, call: Call): Promise<void> => {
    const reply = (outcome: object): void => {
      post({ type: 'reply', id, ...outcome });
    };
    try {
      reply({ result: await perform(call) });
    } catch (thrown) {
      const error = describeThrown(thrown);
      try {
        reply({ error });
      } catch {
        reply({ error: { ...error, data: undefined } });
      }
    }
  };

  return {
    receive(text): void {
      const message: unknown = JSON.parse(text);
      if (!isHostMessage(message)) {
        return;
      }
      if (message.type === 'ping') {
        post({ type: 'pong' });
      } else if (message.type === 'reply') {
        waiting.get(message.id)?.(message);
        waiting.delete(message.id);
      } else {
        void answer(message.id, message);
      }
    },
    crash(error): void {
      post({ type: 'crash', text: describeThrown(error).message });
    },
  };
}

function isHostMessage(value: unknown): value is HostMessage {
  return typeof value === 'object' && value !== null && 'type' in value;
}

/** Runs a CommonJS bundle, or a plugin's one function, in a compartment, and gives its handlers by name. */
async function evaluate(
  source: string,
  plugin: Plugin | undefined,
  globals: object[],
): Promise<Map<string, unknown>> {
  const compartment = new Compartment();
  const scope = compartment.globalThis;
  const bundle: { exports: object | Promise<object> } = { exports: {} };
  Object.assign(scope, ...globals, plugin?.globals(), {
    module: bundle,
    exports: bundle.exports,
    self: scope,
    window: scope,
    global: scope,
  });
  const value: unknown = compartment.evaluate(source);
  if (plugin) {
    return plugin.start(value);
  }
  // Some bundles add to `exports`, and others replace `module.exports`,
  // with a promise if they have WebAssembly to compile first.
  return new Map(
    Object.entries(await bundle.exports).filter(
      ([name, value]) => /^on[A-Z]/u.test(name) && typeof value === 'function',
    ),
  );
}
