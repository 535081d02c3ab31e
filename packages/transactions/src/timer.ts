/** Runs `task` once after a while, and returns what cancels it. */
export function startTimer(
  task: () => void,
  milliseconds: number,
  { keepsNodeAlive }: { keepsNodeAlive: boolean },
): () => void {
  const timer = setTimeout(task, milliseconds);
  if (!keepsNodeAlive && typeof timer === 'object') {
    timer.unref?.();
  }
  return () => clearTimeout(timer);
}
