// The entry of a snap's process, and of the worker thread inside it. The snap
// runs in the thread, which leaves the process free to watch its memory.
import { createRequire } from 'node:module';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';

import { runSandbox } from './sandbox/run.js';

const MEMORY_CHECK_INTERVAL = 20;

function supervise(mebibytes: number): void {
  const worker = new Worker(new URL(import.meta.url), {
    resourceLimits: { maxOldGenerationSizeMb: mebibytes },
  });
  // The host answers by killing this process. A failed send means that it is gone.
  const tell = (message: unknown): void => {
    process.send?.(message, () => undefined);
  };
  worker.on('message', tell);
  worker.on('error', (error: { code?: unknown }) => {
    tell({ isOutOfMemory: error.code === 'ERR_WORKER_OUT_OF_MEMORY' });
  });
  worker.on('exit', () => {
    tell({ isOutOfMemory: false });
  });
  process.on('message', (text) => {
    worker.postMessage(text);
  });
  // A thread's own limit leaves out buffers and WebAssembly's memory.
  const ceiling = process.memoryUsage.rss() + mebibytes * 2 ** 20;
  setInterval(() => {
    if (!process.connected) {
      process.kill(process.pid, 'SIGKILL');
    } else if (process.memoryUsage.rss() > ceiling) {
      tell({ isOutOfMemory: true });
      void worker.terminate();
    }
  }, MEMORY_CHECK_INTERVAL);
}

/**
 * Node keeps its hooks for `postMessage` on these prototypes. They would hand a
 * snap a real MessagePort, whose receiver loads Node's internal modules by name.
 */
function removeTransferHooks(): void {
  for (const { prototype } of [AbortSignal, ReadableStream]) {
    for (const key of Object.getOwnPropertySymbols(prototype)) {
      if (key.description?.startsWith('messaging_')) {
        Reflect.deleteProperty(prototype, key);
      }
    }
  }
}

function serve(): void {
  removeTransferHooks();
  // Its CommonJS build is one file, and loads in a fraction of the time.
  createRequire(import.meta.url)('ses');
  const { receive, crash } = runSandbox((text) => {
    parentPort?.postMessage(text);
  });
  process.on('uncaughtException', crash);
  process.on('unhandledRejection', crash);
  parentPort?.on('message', receive);
}

if (isMainThread) {
  supervise(Number(process.argv[2]));
} else {
  serve();
}
