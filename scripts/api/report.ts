import { format } from 'prettier';
import type ts from 'typescript';

import { declarationText } from './declaration-text.js';
import type { PrintContext } from './print.js';
import type { Export } from './symbols.js';
import { compareText, exportsOf, libraryOf } from './symbols.js';

export type Package = {
  name: string;
  /** Its source folder, ending in a slash. */
  source: string;
  entries: { specifier: string; file: string }[];
};

type Published = Export & { owner: Package; specifier: string };

type Item = { key: string; text: string };

function declares({ source }: Package, symbol: ts.Symbol): boolean {
  return !!symbol.declarations?.[0]
    ?.getSourceFile()
    .fileName.startsWith(source);
}

function renamed(from: string, to: string): string {
  return from === to ? to : `${from} as ${to}`;
}

function section(title: string, items: Item[], gap: string): string[] {
  const texts = items
    .sort((a, b) => compareText(a.key, b.key))
    .map(({ text }) => text);
  return texts.length > 0 ? [`// ${title}`, texts.join(gap)] : [];
}

function draft(
  checker: ts.TypeChecker,
  subject: Package,
  published: Published[],
): string {
  // Two things of one name are told apart by a number, in the order met.
  const names = new Map<ts.Symbol, string>();
  const refer = (symbol: ts.Symbol): string => {
    const namesakes = [...names.keys()].filter(
      ({ name }) => name === symbol.name,
    );
    const suffix = namesakes.length > 0 ? `_${namesakes.length + 1}` : '';
    const name = names.get(symbol) ?? symbol.name + suffix;
    names.set(symbol, name);
    return name;
  };
  const context: PrintContext = { checker, published, refer };

  const own = published.filter(({ owner }) => owner === subject);
  const entries = subject.entries.map(({ specifier }) => {
    const lines = own
      .filter((item) => item.specifier === specifier)
      .map(
        ({ name, symbol, isValue }) =>
          `export ${isValue ? '' : 'type '}{ ${renamed(refer(symbol), name)} };`,
      );
    return [`// Entry: ${specifier}`, ...lines].join('\n');
  });

  const imports: Item[] = [];
  const exported: Item[] = [];
  const reachable: Item[] = [];
  // Printing adds to `names`, so this ends once all that is reachable is in.
  for (const [symbol, name] of names) {
    const home = published.find(
      (item) =>
        item.symbol === symbol &&
        item.owner !== subject &&
        declares(item.owner, symbol),
    );
    const from = libraryOf(symbol) ?? home?.specifier;
    if (from === undefined) {
      const isExported = own.some((item) => item.symbol === symbol);
      (isExported ? exported : reachable).push({
        key: name,
        text: declarationText(symbol, context),
      });
    } else {
      const theirs = home?.name ?? symbol.name;
      imports.push({
        key: `${from} ${name}`,
        text: `import { ${renamed(theirs, name)} } from '${from}';`,
      });
    }
  }

  return [
    `// The public API of ${subject.name}. Written by \`yarn api\`.`,
    ...entries,
    ...section('Declared elsewhere', imports, '\n'),
    ...section('Exported', exported, '\n\n'),
    ...section(
      'Not exported: the shapes are public, the names are not',
      reachable,
      '\n\n',
    ),
  ].join('\n\n');
}

/** The text of each package's report. */
export async function reportsOf(
  program: ts.Program,
  packages: Package[],
): Promise<Map<Package, string>> {
  const published = packages.flatMap((owner) =>
    owner.entries.flatMap(({ specifier, file }) =>
      exportsOf(program, file).map((item) => ({ ...item, owner, specifier })),
    ),
  );
  const reports = new Map<Package, string>();
  for (const subject of packages) {
    const text = await format(
      draft(program.getTypeChecker(), subject, published),
      {
        parser: 'typescript',
        singleQuote: true,
        objectWrap: 'collapse',
      },
    );
    reports.set(subject, text);
  }
  return reports;
}
