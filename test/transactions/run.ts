import FakeTimers from '@sinonjs/fake-timers';

import { seededRandom } from './random.js';
import { Scenario } from './scenario.js';

const STEPS = 50;

/**
 * Runs random sends, edits, replacements and restarts against a node that
 * misbehaves. It throws if a promise is broken, and counts what happened.
 */
export async function runTransactionModel({ seed, scenarios }) {
  const counts = {};
  const count = (name) => {
    counts[name] = (counts[name] ?? 0) + 1;
  };
  for (let index = 0; index < scenarios; index += 1) {
    const random = seededRandom(seed + index);
    const clock = FakeTimers.withGlobal(globalThis).install({
      now: Date.UTC(2026, 0),
      toFake: ['setTimeout', 'clearTimeout', 'Date'],
    });
    // The pauses between retries have jitter, which must follow the seed too.
    const { random: realRandom } = Math;
    Math.random = random.fraction;
    try {
      await new Scenario({ random, clock, count }).run(STEPS);
    } catch (cause) {
      throw new Error(
        `The scenario with seed ${seed + index} failed: ${cause.message}`,
        { cause },
      );
    } finally {
      Math.random = realRandom;
      clock.uninstall();
    }
  }
  return counts;
}
