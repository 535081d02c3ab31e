import ts from 'typescript';

import { SCOPE } from './workspaces.js';

type Specifier = { text: string; start: number };

function specifierOf(node: ts.Node): ts.Node | undefined {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) {
    return node.moduleSpecifier;
  }
  if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) {
    return node.argument.literal;
  }
  if (ts.isModuleDeclaration(node)) {
    return node.name;
  }
  if (
    ts.isCallExpression(node) &&
    ['import', 'import.meta.resolve'].includes(node.expression.getText())
  ) {
    return node.arguments[0];
  }
  return undefined;
}

/** The modules that `code` names, in order. `start` is just past the opening quote. */
export function findSpecifiers(code: string): Specifier[] {
  const found: Specifier[] = [];
  const visit = (node: ts.Node): void => {
    const specifier = specifierOf(node);
    if (specifier && ts.isStringLiteralLike(specifier)) {
      found.push({ text: specifier.text, start: specifier.getStart() + 1 });
    }
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile('code.ts', code, ts.ScriptTarget.Latest, true));
  return found.sort((a, b) => a.start - b.start);
}

/** Whether a specifier or a subpath names an entry that only our packages may use. */
export function isInternal(specifier: string): boolean {
  return specifier.endsWith('/internal');
}

/**
 * Turns imports of `@keyward/x` into `keyward/x`, and of `@keyward/x/internal`
 * into `#x/internal`, which no app can import. It leaves other text alone.
 */
export function unscope(code: string): string {
  return findSpecifiers(code)
    .filter(({ text }) => text.startsWith(SCOPE))
    .reduceRight(
      (result, { text, start }) =>
        result.slice(0, start) +
        (isInternal(text) ? '#' : 'keyward/') +
        result.slice(start + SCOPE.length),
      code,
    );
}
