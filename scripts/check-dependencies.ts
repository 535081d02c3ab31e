// Checks that each package declares just what it imports, that the root lists
// the same ranges, that no files import each other in a cycle, and that
// everything shipped is free for commercial use.
import { CYCLE_EXCEPTIONS } from './build/cycle-exceptions.js';
import { cycleProblems } from './build/cycles.js';
import { declarationProblems } from './build/declarations.js';
import { licenceProblems } from './build/licences.js';
import { readManifest, readWorkspaces, ROOT } from './build/workspaces.js';

const root = { path: ROOT, manifest: readManifest(ROOT) };
const problems = [
  ...declarationProblems(root, readWorkspaces()),
  ...cycleProblems(ROOT, CYCLE_EXCEPTIONS),
  ...licenceProblems(ROOT),
];

if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exitCode = 1;
} else {
  console.log('Dependencies, imports and licences are in order.');
}
