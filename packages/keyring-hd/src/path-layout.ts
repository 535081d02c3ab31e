import {
  invalidInput,
  parseStep,
  readString,
  spellStep,
  withPlainMarks,
} from '@keyward/keyring-api/internal';

export const DEFAULT_HD_PATH = "m/44'/60'/0'/0";

/**
 * MetaMask names the Ledger Live layout by its first account's path. The template
 * below is the path that this name stands for.
 */
const LEDGER_LIVE_NAME = "m/44'/60'/0'/0/0/*";
const LEDGER_LIVE_TEMPLATE = "m/44'/60'/*'/0/0";

/**
 * Matches the children of a full BIP-44 account path. Someone who gives such a
 * path most likely wants that account, not its children.
 */
const ACCOUNT_PATH = /^m\/44'\/\d+'\/\d+'\/\d+\/\d+\/\*$/u;

/**
 * This is far deeper than any wallet's path, yet one account can still be derived
 * without blocking the event loop for long.
 */
const MAX_DEPTH = 32;

/**
 * The derivation path of a keyring's accounts, split into the steps before and
 * after the account's index.
 */
export type PathLayout = {
  /** The path as text, with `*` for the index. Equal layouts have equal templates. */
  readonly template: string;
  readonly before: readonly number[];
  readonly isIndexHardened: boolean;
  readonly after: readonly number[];
};

export function range(first: number, length: number): number[] {
  return Array.from({ length }, (_, offset) => first + offset);
}

/** Reads the `hdPath` of a new keyring. */
export function readLayout(hdPath: unknown = DEFAULT_HD_PATH): PathLayout {
  const path = withPlainMarks(readString(hdPath, 'hdPath'))
    .split('/')
    .map((step) => step.trim())
    .join('/')
    .replace(/\/$/u, '');
  const isTemplate = path.includes('*');
  let layout = isTemplate ? parseTemplate(path) : parseParentPath(path);
  if (!isTemplate && layout?.template === LEDGER_LIVE_NAME) {
    layout = parseTemplate(LEDGER_LIVE_TEMPLATE);
  }
  if (!isTemplate && layout && ACCOUNT_PATH.test(layout.template)) {
    throw invalidInput(
      "`hdPath` is the path of one account, and its children would be other addresses. Put * in place of the account's index and add that index with `addAccountsAt`; or end the path in /* to have its children.",
    );
  }
  if (!layout) {
    throw invalidInput(
      `\`hdPath\` must be a BIP-32 path whose children are the accounts, such as ${DEFAULT_HD_PATH}, or have one * for the account's index, such as ${LEDGER_LIVE_TEMPLATE}. It may have ${MAX_DEPTH} steps, each below 2^31.`,
    );
  }
  return layout;
}

/**
 * Returns the layout whose accounts are the children of `path`. That is what
 * `hdPath` always means in a stored record.
 */
export function parseParentPath(path: string): PathLayout | undefined {
  return parseTemplate(`${path}/*`);
}

/**
 * Returns the accounts' parent path, or undefined if the index is hardened or is
 * not the last step.
 */
export function parentPathOf({ template }: PathLayout): string | undefined {
  return template.endsWith('/*') ? template.slice(0, -2) : undefined;
}

export function parseTemplate(template: string): PathLayout | undefined {
  const [root = '', ...steps] = template.split('/', MAX_DEPTH + 2);
  const indexPosition = steps.findIndex(
    (step) => step === '*' || step === "*'",
  );
  if (!/^m'?$/iu.test(root) || indexPosition < 0 || steps.length > MAX_DEPTH) {
    return undefined;
  }
  const before = steps.slice(0, indexPosition).map(parseStep);
  const after = steps.slice(indexPosition + 1).map(parseStep);
  if ([...before, ...after].some(Number.isNaN)) {
    return undefined;
  }
  const stepTexts = [
    ...before.map(spellStep),
    steps[indexPosition],
    ...after.map(spellStep),
  ];
  return {
    template: ['m', ...stepTexts].join('/'),
    before,
    isIndexHardened: steps[indexPosition] === "*'",
    after,
  };
}
