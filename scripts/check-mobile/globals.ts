// Stand-ins for the few React Native globals that the core may use, and for
// react-native-get-random-values. Any other is missing, and fails the check.
import { Buffer } from 'buffer';

import type { Input } from './scenario.js';

declare const INPUT: Input;
declare function print(line: string): void;

class Signal {
  aborted = false;

  readonly listeners = new Set<() => void>();

  addEventListener(_type: string, listener: () => void): void {
    this.listeners.add(listener);
  }

  removeEventListener(_type: string, listener: () => void): void {
    this.listeners.delete(listener);
  }
}

// The Hermes shell has no intervals, and its timeouts ignore their delay.
const defer = setTimeout;
const timers = new Set<unknown>();

function startTimer(task: () => void, delay: number, repeats: boolean): object {
  const timer = { due: Date.now() + delay };
  const poll = (): void => {
    if (timers.has(timer) && Date.now() >= timer.due) {
      timer.due = Date.now() + delay;
      if (!repeats) {
        timers.delete(timer);
      }
      task();
    }
    if (timers.has(timer)) {
      defer(poll, 0);
    }
  };
  timers.add(timer);
  defer(poll, 0);
  return timer;
}

Object.assign(globalThis, {
  setTimeout: (task: () => void, delay = 0) => startTimer(task, delay, false),
  setInterval: (task: () => void, delay = 0) => startTimer(task, delay, true),
  clearTimeout: (timer: unknown) => timers.delete(timer),
  clearInterval: (timer: unknown) => timers.delete(timer),
  console: { log: print, warn: print, error: print },
  global: globalThis,
  self: globalThis,
  window: globalThis,
  navigator: { product: 'ReactNative' },
  process: { env: { NODE_ENV: 'production' } },
  performance: { now: Date.now },
  atob: (text: string) => Buffer.from(text, 'base64').toString('latin1'),
  btoa: (text: string) => Buffer.from(text, 'latin1').toString('base64'),
  TextEncoder: class {
    encode(text = ''): Uint8Array {
      return new Uint8Array(Buffer.from(text, 'utf8'));
    }
  },
  AbortController: class {
    readonly signal = new Signal();

    abort(): void {
      if (!this.signal.aborted) {
        this.signal.aborted = true;
        this.signal.listeners.forEach((listener) => listener());
      }
    }
  },
  crypto: {
    getRandomValues(bytes: Uint8Array): Uint8Array {
      if (INPUT.random.length < bytes.length) {
        throw new Error('The check has run out of random bytes.');
      }
      bytes.set(INPUT.random.splice(0, bytes.length));
      return bytes;
    },
  },
});

// React Native's Hermes has these. The VM on npm is older.
if (!Array.prototype.at) {
  Object.defineProperty(Array.prototype, 'at', {
    value(this: unknown[], index: number): unknown {
      return this[index < 0 ? this.length + index : index];
    },
  });
}
if (!Promise.allSettled) {
  // Its `all` also takes a Set for an empty array.
  const allOfArray = Promise.all.bind(Promise);
  Object.defineProperty(Promise, 'all', {
    value: async (all: Iterable<unknown>) => allOfArray(Array.from(all)),
  });
  Object.defineProperty(Promise, 'allSettled', {
    value: async (all: unknown[]) =>
      Promise.all(
        Array.from(all, async (each) =>
          Promise.resolve(each).then(
            (value) => ({ status: 'fulfilled', value }),
            (reason: unknown) => ({ status: 'rejected', reason }),
          ),
        ),
      ),
  });
}
