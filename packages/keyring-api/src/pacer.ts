const SLICE_MS = 10;

/**
 * For long loops: await the returned function at each step. It lets timers and
 * input in whenever the loop has run for 10 ms.
 */
export function pacer(): () => Promise<void> {
  let sliceStart = Date.now();
  return async () => {
    // The absolute value keeps a clock that is set back from making one long slice.
    if (Math.abs(Date.now() - sliceStart) >= SLICE_MS) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      sliceStart = Date.now();
    }
  };
}
