import { resolve } from 'node:path';

import ts from 'typescript';

const PRELUDE = 'test/docs/prelude.d.ts';

// A block in any other language, or in none, is a fault: it could hide code.
const EXTENSIONS = { ts: 'ts', js: 'js', diff: 'ts' };
const NOT_CODE = ['sh', 'json', 'text'];

/** What a diff leaves, on the lines where it stands. */
function patched(diff) {
  return diff.replace(/^-.*|^[+ ]/gmu, '');
}

/**
 * Each sample is a module. A `<!-- given … -->` comment just above it holds
 * declarations, and a first line such as `// name.ts` lets the page's other
 * samples import it.
 */
export function samplesOf(page) {
  return page.all('code').flatMap((node) => {
    if (!Object.hasOwn(EXTENSIONS, node.lang)) {
      return [];
    }
    const { line } = node.position.start;
    const above = page.nodes[page.nodes.indexOf(node) - 1];
    const given = /^<!-- given\s(.*)-->$/su.exec(above.value ?? '')?.[1] ?? '';
    const code = node.lang === 'diff' ? patched(node.value) : node.value;
    const name =
      /^\/\/ ([\w.-]+\.ts)\n/u.exec(code)?.[1] ??
      `line-${line}.${EXTENSIONS[node.lang]}`;
    // Padded, so that a line of the module is the same line of the page.
    const source = `${'\n'.repeat(line)}${code}\n;${given.replaceAll('\n', ' ')}`;
    return [{ page: page.path, name, code, source }];
  });
}

export function uncheckedBlocks(page) {
  return page
    .all('code')
    .filter(({ lang }) => !Object.hasOwn(EXTENSIONS, lang))
    .filter(({ lang }) => !NOT_CODE.includes(lang))
    .map(page.at);
}

/** The repository's strict options and paths, with the given modules added. */
function compile(sources, roots) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const options = {
    ...ts.parseJsonConfigFileContent(config, ts.sys, resolve('.')).options,
    // Most samples are for browsers and phones, which are always bundled.
    module: ts.ModuleKind.Preserve,
    moduleResolution: ts.ModuleResolutionKind.Bundler,
    allowJs: true,
    checkJs: true,
    moduleDetection: ts.ModuleDetectionKind.Force,
    // For the prelude. Only the files that are asked about get checked.
    skipLibCheck: false,
  };
  const host = ts.createCompilerHost(options, true);
  host.fileExists = (path) => sources.has(path) || ts.sys.fileExists(path);
  host.readFile = (path) => sources.get(path) ?? ts.sys.readFile(path);
  host.directoryExists = undefined;
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  return ts.createProgram(roots, options, host);
}

/** Ways to pass the compiler unchecked, and imports that users cannot rely on. */
function loopholes(file) {
  const found = [...file.text.matchAll(/@ts-[a-z-]+/gu)].map((match) => ({
    start: match.index,
    messageText: `A sample may not use ${match[0]}.`,
  }));
  const visit = (node) => {
    if (
      node.kind === ts.SyntaxKind.AnyKeyword ||
      (ts.isAssertionExpression(node) && !ts.isConstTypeReference(node.type)) ||
      (ts.isStringLiteral(node) && /keyward\/.*\/internal$/u.test(node.text))
    ) {
      found.push({
        start: node.getStart(),
        messageText: `A sample may not use ${node.getText()}.`,
      });
    }
    ts.forEachChild(node, visit);
  };
  visit(file);
  return found;
}

/** Type-checks all samples in one program. Each fault is `page:line: message`. */
export function typeFaults(samples) {
  const modules = samples.map((sample) => ({
    ...sample,
    path: resolve(sample.page, sample.name),
  }));
  const checked = [{ page: PRELUDE, path: resolve(PRELUDE) }, ...modules];
  const program = compile(
    new Map(modules.map(({ path, source }) => [path, source])),
    checked.map(({ path }) => path),
  );
  return checked.flatMap(({ page, path }) => {
    const file = program.getSourceFile(path);
    return [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
      ...loopholes(file),
    ].map(({ start, messageText }) => {
      const { line } = file.getLineAndCharacterOfPosition(start);
      return `${page}:${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
  });
}
