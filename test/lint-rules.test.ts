import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const REFUSED_IMPORTS = [
  ['keyring-api/src/a.ts', '@keyward/vault'],
  ['vault/src/a.ts', '@keyward/eth-signing'],
  ['vault/src/file.ts', '@keyward/keyring-controller'],
  ['keyring-controller/src/a.ts', '@keyward/keyring-hd'],
  ['keyring-controller/src/a.ts', '@keyward/eth-signing/internal'],
  ['keyring-controller/src/a.ts', '@ethereumjs/tx'],
  ['keyring-hd/src/a.ts', '@keyward/vault'],
  ['keyring-qr/src/a.ts', '@keyward/keyring-controller'],
  ['keyring-qr/src/a.ts', '@keyward/keyring-ledger'],
  ['wallet/src/a.ts', '@keyward/snaps'],
  ['unlisted/src/a.ts', '@keyward/keyring-api'],
  ['wallet/src/a.ts', 'keyward'],
  ['vault/src/a.ts', '../../keyring-api/src/index.js'],
  ['vault/src/a.ts', '../test/fixtures.js'],
  ['vault/src/a.ts', 'node:fs'],
  ['vault/src/a.ts', 'fs/promises'],
  ['vault/src/index.ts', './file.js'],
  ['wallet/src/a.ts', '@keyward/vault/file'],
  ['keyring-hd/src/file.ts', 'node:fs'],
  ['keyring-hd/src/a.ts', 'viem/accounts'],
  ['snaps/src/node.ts', 'ethers'],
  ['metamask-compat/src/a.ts', '@metamask/keyring-controller'],
  ['keyring-hd/src/a.ts', '@metamask/eth-hd-keyring'],
  ['snaps/src/a.ts', '@metamask/snaps-controllers'],
  ['keyring-trezor/src/a.ts', '@trezor/connect'],
  ['keyring-ledger/src/a.ts', '@ledgerhq/device-management-kit'],
];

const ALLOWED_IMPORTS = [
  ['keyring-controller/src/a.ts', '@keyward/vault/internal'],
  ['keyring-qr/src/a.ts', '@keyward/keyring-hardware'],
  ['snaps/src/a.ts', '@keyward/wallet'],
  ['vault/src/formats/a.ts', '../envelope.js'],
  ['vault/src/file.ts', 'node:fs'],
  ['vault/src/file/lock.ts', 'node:fs'],
  ['snaps/src/node-worker.ts', 'node:worker_threads'],
  ['keyring-hd/src/a.test.ts', 'ethers'],
  ['keyring-hd/test/a.ts', '@keyward/keyring-controller'],
];

const REFUSED_CODE = [
  ["Buffer.from('a');", 'no-restricted-globals'],
  ["await import('./a.js');", 'no-restricted-syntax'],
  ['export enum A { B }', 'no-restricted-syntax'],
  ['export enum A { B = 1 }', 'no-restricted-syntax'],
  ['export class A { private b = 1; }', 'no-restricted-syntax'],
  ['export type A = any;', 'no-explicit-any'],
  ['export const a = b as string;', 'consistent-type-assertions'],
  ['export const a = b!;', 'no-non-null-assertion'],
  ['export interface A { b: 1 }', 'consistent-type-definitions'],
  ['export function a() {}', 'explicit-function-return-type'],
];

const ALLOWED_CODE = [
  "export enum A { B = 'b' }",
  'export const a = [1] as const;',
  'export class A { private constructor() {} }',
  "export type { A } from '@ledgerhq/device-management-kit';",
];

const importing = (file, source) => [
  `packages/${file}`,
  `export { a } from '${source}';`,
];
const inSource = (code) => ['packages/vault/src/a.ts', code];

const snippets = [
  ...[...REFUSED_IMPORTS, ...ALLOWED_IMPORTS].map(([file, source]) =>
    importing(file, source),
  ),
  ...REFUSED_CODE.map(([code]) => inSource(code)),
  ...ALLOWED_CODE.map(inSource),
];

let brokenRules;

beforeAll(() => {
  const script = new URL('support/lint-snippets.js', import.meta.url);
  const results = JSON.parse(
    execFileSync(process.execPath, [fileURLToPath(script)], {
      input: JSON.stringify(snippets),
      encoding: 'utf8',
    }),
  );
  brokenRules = (snippet) =>
    results[snippets.map(String).indexOf(String(snippet))];
});

describe('the linter', () => {
  it.each(REFUSED_IMPORTS)('keeps %s from importing %s', (file, source) => {
    expect(brokenRules(importing(file, source))).toEqual([
      'no-restricted-imports',
    ]);
  });

  it.each(ALLOWED_IMPORTS)('lets %s import %s', (file, source) => {
    expect(brokenRules(importing(file, source))).toEqual([]);
  });

  it.each(REFUSED_CODE)('refuses %s', (code, rule) => {
    expect(brokenRules(inSource(code))).toEqual([
      expect.stringContaining(rule),
    ]);
  });

  it.each(ALLOWED_CODE)('accepts %s', (code) => {
    expect(brokenRules(inSource(code))).toEqual([]);
  });
});
