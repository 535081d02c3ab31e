import { memoryStore } from 'keyward';

/** A memory store whose next calls can be replaced, and whose next write can be held. */
export function faultyStore(vault) {
  const real = memoryStore(vault);
  const reads = [];
  const writes = [];
  return {
    real,
    read: async () => (reads.shift() ?? real.read)(),
    write: async (next, expected) =>
      (writes.shift() ?? real.write)(next, expected),
    onRead: (...handlers) => reads.push(...handlers),
    onWrite: (...handlers) => writes.push(...handlers),
    /** Resolves, once the next write has begun, to a function that lets it land. */
    holdWrite: () =>
      new Promise((started) => {
        writes.push(async (next, expected) => {
          await new Promise(started);
          await real.write(next, expected);
        });
      }),
  };
}

export const fail = () => Promise.reject(new Error('disk failure'));
export const hang = () => new Promise(() => undefined);
