const MAX_BLOCKING_MS = 10;

/**
 * Keeps a long loop from blocking the event loop. Await the returned function at
 * each step, and it pauses for timers and input whenever the loop has run for 10
 * ms.
 */
export function pacer(): () => Promise<void> {
  let lastPause = Date.now();
  return async () => {
    // The absolute value makes the loop pause even if the clock has been set
    // back.
    if (Math.abs(Date.now() - lastPause) >= MAX_BLOCKING_MS) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      lastPause = Date.now();
    }
  };
}
