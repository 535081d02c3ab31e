import ts from 'typescript';

import type { PrintContext } from './print.js';
import { textOf } from './print.js';
import { compareText, libraryOf, topLevelDeclarations } from './symbols.js';

function has(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}

function instanceOf(
  node: ts.ClassDeclaration,
  { checker }: PrintContext,
): ts.Type {
  return checker.getTypeAtLocation(node);
}

/** What a library's base class adds. Our own are declared in the report. */
function inheritedMembers(
  node: ts.ClassDeclaration,
  context: PrintContext,
): string[] {
  return instanceOf(node, context)
    .getProperties()
    .filter(
      (member) =>
        ![undefined, 'typescript', '@types/node'].includes(libraryOf(member)),
    )
    .flatMap((member) => member.declarations ?? [])
    .filter(
      (member) =>
        !has(member, ts.ModifierFlags.NonPublicAccessibilityModifier) &&
        !isPrivate(member),
    )
    .map(
      (member) => `// Inherited: ${member.getText().replaceAll(/\s+/gu, ' ')}`,
    )
    .sort(compareText);
}

function isPrivate(member: ts.Declaration): boolean {
  const name = ts.getNameOfDeclaration(member);
  return (
    (!!name && ts.isPrivateIdentifier(name)) ||
    // A member whose key is one of our own symbols is for our packages alone.
    (!!name &&
      ts.isComputedPropertyName(name) &&
      ts.isIdentifier(name.expression)) ||
    (has(member, ts.ModifierFlags.Private) &&
      !ts.isConstructorDeclaration(member))
  );
}

/** Whether a public member's type depends on this argument of a base class. */
function showsArgument(
  base: ts.ExpressionWithTypeArguments,
  index: number,
  context: PrintContext,
): boolean {
  const symbol = context.checker.getTypeAtLocation(base).getSymbol();
  const node = symbol?.declarations?.find(ts.isClassDeclaration);
  const parameter = node?.typeParameters?.[index]?.name.text;
  const mentions = (child: ts.Node): boolean =>
    ts.isIdentifier(child)
      ? child.text === parameter
      : !!child.forEachChild(mentions);
  return (
    !node ||
    node.members.some(
      (member) =>
        !ts.isConstructorDeclaration(member) &&
        !has(member, ts.ModifierFlags.Protected) &&
        mentions(member),
    ) ||
    (node.heritageClauses ?? [])
      .flatMap(({ types }) => types)
      .some((next) =>
        next.typeArguments?.some(
          (argument, at) =>
            mentions(argument) && showsArgument(next, at, context),
        ),
      )
  );
}

/** Leaves out a type that only protected members use, such as a keyring's state. */
function heritageText(
  clause: ts.HeritageClause,
  context: PrintContext,
): string {
  const bases = clause.types.map((base) => {
    const given = base.typeArguments?.map((argument, index) =>
      showsArgument(base, index, context)
        ? textOf(argument, context)
        : 'unknown',
    );
    return (
      textOf(base.expression, context) + (given ? `<${given.join(', ')}>` : '')
    );
  });
  return `${ts.tokenToString(clause.token)} ${bases.join(', ')}`;
}

function classText(node: ts.ClassDeclaration, context: PrintContext): string {
  const { checker, published } = context;
  const { symbol } = instanceOf(node, context);
  // A user can construct or extend only a class that is exported as a value.
  const values = published
    .filter(({ isValue }) => isValue)
    .map((item) => item.symbol);
  const isOpen = values.includes(symbol);
  const isOnValue = (member: ts.ClassElement): boolean =>
    values
      .map((value) => checker.getTypeOfSymbol(value))
      .some(
        (type) =>
          type
            .getConstructSignatures()
            .some(({ declaration }) => declaration === member) ||
          type
            .getProperties()
            .some(({ declarations }) => declarations?.includes(member)),
      );
  const isReachable = (member: ts.ClassElement): boolean =>
    ts.isConstructorDeclaration(member) || has(member, ts.ModifierFlags.Static)
      ? isOnValue(member)
      : !has(member, ts.ModifierFlags.Protected);
  const key = (member: ts.ClassElement): string => member.name?.getText() ?? '';
  const members = node.members
    .filter((member) => !isPrivate(member) && (isOpen || isReachable(member)))
    .sort((a, b) => compareText(key(a), key(b)));
  const list = (nodes: readonly ts.Node[] = []): string[] =>
    nodes.map((child) => textOf(child, context));
  const parameters = list(node.typeParameters).join(', ');
  return [
    `declare ${has(node, ts.ModifierFlags.Abstract) ? 'abstract' : ''} class ${context.refer(symbol)}${parameters && `<${parameters}>`}`,
    ...(node.heritageClauses ?? []).map((clause) =>
      isOpen ? textOf(clause, context) : heritageText(clause, context),
    ),
    '{',
    ...list(members),
    ...inheritedMembers(node, context),
    '}',
  ].join('\n');
}

/** One of our declarations, without what a user cannot reach. */
export function declarationText(
  symbol: ts.Symbol,
  context: PrintContext,
): string {
  return topLevelDeclarations(symbol)
    .map((node) => {
      if (ts.isClassDeclaration(node)) {
        return classText(node, context);
      }
      return ts.isVariableDeclaration(node)
        ? `declare const ${textOf(node, context)};`
        : textOf(node, context);
    })
    .join('\n');
}
