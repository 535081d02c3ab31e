import ts from 'typescript';

import type { Export } from './symbols.js';
import { declared, topLevelDeclarations } from './symbols.js';

export type PrintContext = {
  checker: ts.TypeChecker;
  /** Everything that any public entry exports. */
  published: Export[];
  /** Takes note that the report needs a declaration, and gives its name there. */
  refer: (symbol: ts.Symbol) => string;
};

const printer = ts.createPrinter({ newLine: ts.NewLineKind.LineFeed });

/** A node's text, with each name that it refers to as the report spells it. */
export function textOf(node: ts.Node, context: PrintContext): string {
  const nameOf = (name: ts.Node): string | undefined => {
    const found = context.checker.getSymbolAtLocation(name);
    const symbol = found && declared(context.checker, found);
    if (symbol && !symbol.declarations && found !== symbol) {
      throw new Error(
        `Cannot resolve ${name.getText()}. Run \`yarn typecheck\`.`,
      );
    }
    return symbol && topLevelDeclarations(symbol).length > 0
      ? context.refer(symbol)
      : undefined;
  };
  const visit = (child: ts.Node): ts.Node | undefined => {
    if (child.kind === ts.SyntaxKind.ExportKeyword) {
      return undefined;
    }
    if (ts.isIdentifier(child)) {
      return ts.factory.createIdentifier(nameOf(child) ?? child.text);
    }
    if (ts.isQualifiedName(child) && nameOf(child.right) !== undefined) {
      return visit(child.right);
    }
    const next = ts.visitEachChild(child, visit, undefined);
    // `import('./file.js').Name` would tie the report to where a file lies.
    if (ts.isImportTypeNode(next) && next.qualifier) {
      return next.isTypeOf
        ? ts.factory.createTypeQueryNode(next.qualifier, next.typeArguments)
        : ts.factory.createTypeReferenceNode(
            next.qualifier,
            next.typeArguments,
          );
    }
    return next;
  };
  return printer.printNode(
    ts.EmitHint.Unspecified,
    visit(node) ?? node,
    node.getSourceFile(),
  );
}
