import {
  invalidInput,
  parseStep,
  readString,
  spellStep,
  withPlainMarks,
} from '@keyward/keyring-api/internal';

export const DEFAULT_HD_PATH = "m/44'/60'/0'/0";

/** MetaMask's name for the Ledger Live layout, and the layout itself. */
const LEDGER_LIVE_NAME = "m/44'/60'/0'/0/0/*";
const LEDGER_LIVE_TEMPLATE = "m/44'/60'/*'/0/0";

/** The children of a whole BIP-44 path, which is more likely meant as itself. */
const ACCOUNT_PATH = /^m\/44'\/\d+'\/\d+'\/\d+\/\d+\/\*$/u;

/** Far past any wallet's, and shallow enough to derive an account without a pause. */
const MAX_DEPTH = 32;

/** Where a keyring's accounts are: the steps before and after the account's index. */
export type PathLayout = {
  /** Each layout has one spelling, with `*` for the index. */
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

/** The layout `path/i`, which is what every `hdPath` in a stored record means. */
export function parseParentPath(path: string): PathLayout | undefined {
  return parseTemplate(`${path}/*`);
}

/** The reverse of `parseParentPath`, for the layouts that have such a path. */
export function parentPathOf({ template }: PathLayout): string | undefined {
  return template.endsWith('/*') ? template.slice(0, -2) : undefined;
}

export function parseTemplate(template: string): PathLayout | undefined {
  const [root = '', ...steps] = template.split('/', MAX_DEPTH + 2);
  const at = steps.findIndex((step) => step === '*' || step === "*'");
  if (!/^m'?$/iu.test(root) || at < 0 || steps.length > MAX_DEPTH) {
    return undefined;
  }
  const before = steps.slice(0, at).map(parseStep);
  const after = steps.slice(at + 1).map(parseStep);
  if ([...before, ...after].some(Number.isNaN)) {
    return undefined;
  }
  const spelled = [
    ...before.map(spellStep),
    steps[at],
    ...after.map(spellStep),
  ];
  return {
    template: ['m', ...spelled].join('/'),
    before,
    isIndexHardened: steps[at] === "*'",
    after,
  };
}
