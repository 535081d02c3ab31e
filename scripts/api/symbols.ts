import ts from 'typescript';

/** Follows imports and re-exports to what was declared. */
export function declared(
  checker: ts.TypeChecker,
  symbol: ts.Symbol,
): ts.Symbol {
  return symbol.flags & ts.SymbolFlags.Alias
    ? checker.getAliasedSymbol(symbol)
    : checker.getExportSymbolOfSymbol(symbol);
}

export type Export = { name: string; symbol: ts.Symbol; isValue: boolean };

export function exportsOf(program: ts.Program, path: string): Export[] {
  const checker = program.getTypeChecker();
  const file = program.getSourceFile(path);
  if (!file) {
    throw new Error(`${path} is listed as an entry but does not exist.`);
  }
  const module = checker.getSymbolAtLocation(file);
  if (!module) {
    return [];
  }
  const values = checker.getPropertiesOfType(checker.getTypeOfSymbol(module));
  return checker
    .getExportsOfModule(module)
    .map((symbol) => ({
      name: symbol.name,
      symbol: declared(checker, symbol),
      isValue: values.includes(symbol) && !isTypeOnly(checker, symbol),
    }))
    .sort((a, b) => compareText(a.name, b.name));
}

function isTypeOnly(checker: ts.TypeChecker, symbol: ts.Symbol): boolean {
  const next =
    symbol.flags & ts.SymbolFlags.Alias &&
    checker.getImmediateAliasedSymbol(symbol);
  return (
    !!symbol.declarations?.some(ts.isTypeOnlyImportOrExportDeclaration) ||
    (!!next && isTypeOnly(checker, next))
  );
}

/** The same order in every locale. */
export function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}

/** The npm package that declares a symbol, if it is not ours. */
export function libraryOf(symbol: ts.Symbol): string | undefined {
  const file = symbol.declarations?.[0]?.getSourceFile().fileName ?? '';
  return /.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/u.exec(file)?.[1];
}

/** A module's own declarations: not members, parameters or globals. */
export function topLevelDeclarations(symbol: ts.Symbol): ts.Declaration[] {
  return (symbol.declarations ?? []).filter((node) => {
    const { parent } = ts.isVariableDeclaration(node)
      ? node.parent.parent
      : node;
    return !!parent && ts.isSourceFile(parent) && ts.isExternalModule(parent);
  });
}
