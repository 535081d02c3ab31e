import ts from 'typescript';

import { assertNoErrors } from '../build/compile.js';

/**
 * The program as a user's compiler sees it: each of our files is replaced, in
 * memory, by its declarations. So it needs no build.
 */
export function declarationsOf(
  files: string[],
  base: ts.CompilerOptions,
): ts.Program {
  const options = {
    ...base,
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    removeComments: true,
    // Otherwise an inferred union is ordered by what the compiler met first.
    stableTypeOrdering: true,
  };
  const source = ts.createProgram(files, options);
  assertNoErrors(source.getSyntacticDiagnostics());

  const emitted = new Map<string | undefined, string>();
  const { diagnostics } = source.emit(undefined, (_name, text, ...rest) => {
    emitted.set(rest[2]?.[0]?.fileName, text);
  });
  assertNoErrors(diagnostics);

  return ts.createProgram(files, options, {
    ...ts.createCompilerHost(options),
    getSourceFile(name, version) {
      const text = emitted.get(name);
      return text === undefined
        ? source.getSourceFile(name)
        : ts.createSourceFile(name, text, version, true);
    },
  });
}
