// The model's own clock, so that a 30 second deadline takes no time and a busy
// machine cannot change what a seed does.

let now = 0;
const timers = new Set();

function schedule(callback, milliseconds = 0) {
  const timer = { callback, at: now + milliseconds };
  timers.add(timer);
  return timer;
}

/** Moves the clock on, and says whether that fired any timer. */
export function advance(milliseconds) {
  now += milliseconds;
  const due = [...timers].filter(({ at }) => at <= now);
  for (const timer of due.sort((a, b) => a.at - b.at)) {
    if (timers.delete(timer)) {
      timer.callback();
    }
  }
  return due.length > 0;
}

/** Runs `work` with this clock in place of the platform's. */
export async function withClock(work) {
  const real = { setTimeout, clearTimeout };
  const realNow = Date.now;
  Object.assign(globalThis, {
    setTimeout: schedule,
    clearTimeout: (timer) => timers.delete(timer),
  });
  Date.now = () => now;
  try {
    return await work();
  } finally {
    Object.assign(globalThis, real);
    Date.now = realNow;
    timers.clear();
  }
}
