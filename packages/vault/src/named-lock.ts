import { inTime } from './store-checks.js';

type Locks = {
  request(name: string, hold: () => Promise<void>): Promise<unknown>;
};

/** The last holder of each name, where there are no Web Locks. */
const tails = /* @__PURE__ */ new Map<string, Promise<void>>();

/**
 * Runs `task` alone: among all contexts of the origin where Web Locks exist,
 * and otherwise within this one. A task that waited too long never runs.
 */
export async function withLock(
  name: string,
  task: () => Promise<void>,
): Promise<void> {
  let release = (): void => undefined;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const granted = new Promise<void>((resolve, reject) => {
    const platform: { navigator?: { locks?: Locks } } = globalThis;
    const locks = platform.navigator?.locks ?? { request: requestLocally };
    locks
      .request(name, async () => {
        resolve();
        return released;
      })
      .catch(reject);
  });
  try {
    await inTime(granted, 'An earlier save');
    await task();
  } finally {
    release();
  }
}

async function requestLocally(
  name: string,
  hold: () => Promise<void>,
): Promise<void> {
  const tail = (tails.get(name) ?? Promise.resolve()).then(hold);
  tails.set(name, tail);
  await tail;
  if (tails.get(name) === tail) {
    tails.delete(name);
  }
}
