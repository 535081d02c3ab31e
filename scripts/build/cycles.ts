import { readFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';

import ts from 'typescript';

import { findSpecifiers } from './specifiers.js';

/** For each file, the files that it imports. Paths start at the repository's root. */
export type Imports = Record<string, string[]>;

function readConfig(root: string): ts.ParsedCommandLine {
  const fail = ({ messageText }: ts.Diagnostic): never => {
    throw new Error(ts.flattenDiagnosticMessageText(messageText, '\n'));
  };
  const config = ts.getParsedCommandLineOfConfigFile(
    join(root, 'tsconfig.json'),
    undefined,
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail },
  );
  if (!config) {
    throw new Error(`${root} has no tsconfig.json that can be read.`);
  }
  config.errors.forEach(fail);
  return config;
}

/** Reads the files that `tsconfig.json` includes, and all of ours that they import. */
function readImports(root: string): Imports {
  const { fileNames, options } = readConfig(root);
  const cache = ts.createModuleResolutionCache(root, (name) => name, options);
  const nameOf = (file: string): string =>
    relative(root, file).replaceAll(sep, '/');
  const imports: Imports = {};
  const files = new Set(fileNames);
  for (const file of files) {
    const specifiers = findSpecifiers(readFileSync(file, 'utf8'));
    const targets = specifiers.flatMap(({ text }) => {
      const target = ts.resolveModuleName(
        text,
        file,
        options,
        ts.sys,
        cache,
      ).resolvedModule;
      return target && !target.isExternalLibraryImport
        ? target.resolvedFileName
        : [];
    });
    targets.forEach((target) => files.add(target));
    imports[nameOf(file)] = [...new Set(targets)].map(nameOf);
  }
  return imports;
}

/** The shortest chain of imports that leads from one file to another, if there is one. */
function findChain(
  imports: Imports,
  from: string,
  to: string,
): string[] | undefined {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) {
      return chain;
    }
    for (const next of imports[file] ?? []) {
      if (!chains.has(next)) {
        chains.set(next, [...chain, next]);
      }
    }
  }
  return undefined;
}

function pairsOf(imports: Imports): [file: string, target: string][] {
  return Object.entries(imports).flatMap(([file, targets]) =>
    targets.map((target): [string, string] => [file, target]),
  );
}

/**
 * Reports each import that is part of a cycle and is not among `exceptions`,
 * and each exception that is part of no cycle.
 */
export function cycleProblems(root: string, exceptions: Imports): string[] {
  const imports = readImports(root);
  // A cycle is found once from each of its imports, and is reported only once.
  const cycles = new Map<string, string>();
  for (const [file, target] of pairsOf(imports)) {
    const wayBack = findChain(imports, target, file);
    if (wayBack && !exceptions[file]?.includes(target)) {
      cycles.set(
        [...wayBack].sort().join(),
        `Import cycle: ${[file, ...wayBack].join(' > ')}. Move what these files share into a file of its own.`,
      );
    }
  }
  const unneeded = pairsOf(exceptions)
    .filter(
      ([file, target]) =>
        !imports[file]?.includes(target) || !findChain(imports, target, file),
    )
    .map(
      ([file, target]) =>
        `The exception for ${file} > ${target} is not needed. Remove it from scripts/build/cycle-exceptions.ts.`,
    );
  return [...cycles.values(), ...unneeded];
}
