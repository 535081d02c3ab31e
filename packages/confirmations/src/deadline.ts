const EXPIRY_MS = 15 * 60_000;

/** Calls `stop` when `signal` fires or time runs out. Returns what ends the watch. */
export function watchDeadline(
  signal: AbortSignal | undefined,
  stop: (reason: 'aborted' | 'expired') => void,
): () => void {
  const abort = (): void => stop('aborted');
  const timer = setTimeout(() => stop('expired'), EXPIRY_MS);
  // An unanswered prompt is no reason to keep Node running.
  if (typeof timer === 'object') {
    timer.unref?.();
  }
  signal?.addEventListener('abort', abort);
  return () => {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  };
}
