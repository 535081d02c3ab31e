import { OPERATIONS } from './operations.js';
import { runModel } from './run.js';

it('keeps memory, state and store in step with a model, whatever fails or overlaps', async () => {
  const { resolved, ...counts } = await runModel({ seed: 1, scenarios: 60 });
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(0);
  expect([...Object.keys(resolved), 'useWrongPassword'].sort()).toEqual(
    Object.keys(OPERATIONS).sort(),
  );
}, 180_000);
