// Checks that each package declares just what it imports, that the root lists
// the same ranges, and that everything shipped is free for commercial use.
import { declarationProblems } from './build/declarations.js';
import { licenceProblems } from './build/licences.js';
import { readManifest, readWorkspaces, ROOT } from './build/workspaces.js';

const root = { path: ROOT, manifest: readManifest(ROOT) };
const problems = [
  ...declarationProblems(root, readWorkspaces()),
  ...licenceProblems(ROOT),
];

if (problems.length > 0) {
  console.error(problems.join('\n'));
  process.exitCode = 1;
} else {
  console.log('Dependencies and licences are in order.');
}
