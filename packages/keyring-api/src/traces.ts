// The platform keeps copies of what passes through some of its functions. This
// file stops those copies from keeping a secret reachable after a lock.

/**
 * The engine keeps the text that a regular expression last matched, where any
 * code can read it as `RegExp.input`. Only another match replaces it.
 */
export function forgetLastMatch(): void {
  // Rollup, and so Vite, removes a plain `exec` whose result is not used.
  RegExp.prototype.exec.call(/./u, '-');
}

/** Runs code that handles a secret as text, and leaves none of it in `RegExp.input`. */
export function withoutLastMatch<Result>(work: () => Result): Result {
  try {
    return work();
  } finally {
    forgetLastMatch();
  }
}

/** The number of `withoutTraces` calls in progress. */
let unpooledCalls = 0;

let usualPoolSize: number | undefined;

/**
 * Calls a library that may put a secret into a Buffer. Node cuts small Buffers
 * from a shared pool, which outlives them and which any other small Buffer can
 * read, so the pool is switched off until `work` settles. As the library may
 * use regular expressions too, the last match is then forgotten.
 */
export async function withoutTraces<Result>(
  work: () => Promise<Result>,
): Promise<Result> {
  const platform: { Object: unknown; Buffer?: { poolSize?: number } } =
    globalThis;
  const nodeBuffer = platform.Buffer ?? {};
  if (unpooledCalls === 0) {
    // A second copy of this package may have switched it off, and will put it back.
    usualPoolSize = nodeBuffer.poolSize || undefined;
    // `Reflect.set` does not throw if the app has frozen `Buffer`.
    Reflect.set(nodeBuffer, 'poolSize', 0);
  }
  unpooledCalls += 1;
  try {
    return await work();
  } finally {
    unpooledCalls -= 1;
    if (unpooledCalls === 0 && usualPoolSize !== undefined) {
      Reflect.set(nodeBuffer, 'poolSize', usualPoolSize);
    }
    forgetLastMatch();
  }
}

/** More causes than any real error has. A chain of causes can be a loop. */
const MAX_CAUSES = 8;

/**
 * Until an error's `stack` is first read, V8 keeps the functions that were
 * running, and with them their variables, such as a password. This reads the
 * stack of an error and of its causes, which leaves only text.
 */
export function releaseStackFrames(error: unknown): void {
  try {
    let current = error;
    for (let depth = 0; depth <= MAX_CAUSES; depth += 1) {
      if (typeof current !== 'object' || current === null) {
        return;
      }
      Reflect.get(current, 'stack');
      current = Reflect.get(current, 'cause');
    }
  } catch {
    // A cause can be anything, including an object whose getters throw.
  }
}
