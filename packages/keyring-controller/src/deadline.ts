const TICK_MS = 100;

/**
 * Settles as `work` does, or as `onLate` does once `ms` have passed without
 * `hasProgressed` turning true. Time is counted in timer ticks, so time that
 * the app spent suspended or busy is not held against the work.
 */
export async function withDeadline<Result>(
  work: Promise<Result>,
  ms: number,
  onLate: () => Result,
  hasProgressed = (): boolean => false,
): Promise<Result> {
  let timer: ReturnType<typeof setInterval> | undefined;
  const late = new Promise<void>((resolve) => {
    let waited = 0;
    timer = setInterval(() => {
      waited = hasProgressed() ? 0 : waited + TICK_MS;
      if (waited >= ms) {
        resolve();
      }
    }, TICK_MS);
  });
  try {
    return await Promise.race([work, late.then(onLate)]);
  } finally {
    clearInterval(timer);
  }
}
