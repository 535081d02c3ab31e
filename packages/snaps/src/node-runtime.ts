import { fork } from 'node:child_process';

import {
  invalidInput,
  isRecord,
  readOptions,
} from '@keyward/keyring-api/internal';

import { childEntry } from './node-entry.js';
import type { SnapRuntime } from './runtime.js';

/**
 * Runs each snap in a worker thread, in a process of its own. In the wallet's
 * process, a thread could fill memory with buffers or make V8 abort it all.
 *
 * @example
 * snapHost({ runtime: workerRuntime({ memoryLimit: 256 }), load });
 */
export function workerRuntime(options?: {
  /** In MiB, for each snap. */
  memoryLimit?: number;
}): SnapRuntime {
  const { memoryLimit = 512 } = readOptions(
    options,
    ['memoryLimit'],
    'workerRuntime',
  );
  if (
    typeof memoryLimit !== 'number' ||
    !Number.isInteger(memoryLimit) ||
    memoryLimit < 64
  ) {
    throw invalidInput('`memoryLimit` must be a whole number of MiB, from 64.');
  }
  return {
    start(events) {
      const child = fork(childEntry(), [String(memoryLimit)], {
        env: {},
        execArgv: [],
        serialization: 'advanced',
        stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
      });
      child.on('message', (message: unknown) => {
        if (typeof message === 'string') {
          events.onMessage(message);
        } else {
          const isOutOfMemory = isRecord(message) && message.isOutOfMemory;
          events.onExit(isOutOfMemory ? 'memory' : 'crash');
        }
      });
      child.on('error', () => {
        events.onExit('crash');
      });
      // V8 aborts when one allocation goes far past the heap's limit.
      child.on('exit', (_code, signal) => {
        events.onExit(signal === 'SIGABRT' ? 'memory' : 'crash');
      });
      return {
        send(text): void {
          if (child.connected) {
            child.send(text, () => undefined);
          }
        },
        stop(): void {
          child.kill('SIGKILL');
        },
      };
    },
  };
}
