import {
  parseStep,
  spellPath,
  withPlainMarks,
} from '@keyward/keyring-api/internal';

/** What Ledger's Ethereum app takes. No wallet goes deeper. */
const MAX_DEPTH = 10;

/** The steps of a BIP-32 path that starts with `m/`, `M/` or its first step. */
export function pathSteps(path: unknown): number[] | undefined {
  if (typeof path !== 'string') {
    return undefined;
  }
  const steps = withPlainMarks(path)
    .trim()
    .replace(/^m\/|\/$/giu, '')
    .split('/', MAX_DEPTH + 1)
    .map(parseStep);
  return steps.length > MAX_DEPTH || steps.some(Number.isNaN)
    ? undefined
    : steps;
}

/** A path in its one spelling, such as `m/44'/60'/0'/0`, or undefined for anything else. */
export function parsePath(path: unknown): string | undefined {
  const steps = pathSteps(path);
  return steps && spellPath(steps);
}
