// Fails if the browser bundle of the controller and the two software keyrings
// needs a Node module or outgrows its budget.
import { BUDGET, keywardBundle, toKb } from './bench/browser-bundle.js';
import { withScratchBuild } from './bench/scratch-build.js';

const { minified, gzipped } = await withScratchBuild(keywardBundle);
console.log(
  `The browser bundle is ${toKb(minified)} minified and ${toKb(gzipped)} gzipped, of a budget of ${toKb(BUDGET)}.`,
);
if (gzipped > BUDGET) {
  console.error(
    `That is ${gzipped - BUDGET} bytes too many. Move the new weight behind an entry of its own.`,
  );
  process.exitCode = 1;
}
