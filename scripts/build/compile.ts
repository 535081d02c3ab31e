import { rmSync } from 'node:fs';
import { join } from 'node:path';

import ts from 'typescript';

import { ROOT, sourceFiles } from './workspaces.js';

export function assertNoErrors(diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length > 0) {
    throw new Error(
      `TypeScript reports:\n${ts.formatDiagnostics(diagnostics, ts.createCompilerHost({}))}`,
    );
  }
}

export function readBuildOptions(): ts.CompilerOptions {
  const file = ts.readJsonConfigFile(
    join(ROOT, 'tsconfig.build.json'),
    (path) => ts.sys.readFile(path),
  );
  const parsed = ts.parseJsonSourceFileConfigFileContent(file, ts.sys, ROOT);
  assertNoErrors(ts.getConfigFileParsingDiagnostics(parsed));
  return parsed.options;
}

/**
 * Gives a function that compiles a folder's src/ to its dist/. Unlike a `tsc`
 * for each package, it parses the dependencies' types only once.
 */
export function compiler(): (path: string) => void {
  const options = readBuildOptions();
  const disk = ts.createCompilerHost(options);
  const parsed = new Map<string, ts.SourceFile | undefined>();
  const host: ts.CompilerHost = {
    ...disk,
    getSourceFile(name, ...rest) {
      parsed.set(name, parsed.get(name) ?? disk.getSourceFile(name, ...rest));
      return parsed.get(name);
    },
  };
  return (path) => {
    const outDir = join(path, 'dist');
    rmSync(outDir, { recursive: true, force: true });
    const program = ts.createProgram(
      sourceFiles(path),
      { ...options, rootDir: join(path, 'src'), outDir },
      host,
    );
    assertNoErrors(ts.getPreEmitDiagnostics(program));
    assertNoErrors(program.emit().diagnostics);
  };
}
