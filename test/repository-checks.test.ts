import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';

import { declarationProblems } from '../scripts/build/declarations.js';
import { licenceProblems } from '../scripts/build/licences.js';
import { unscope } from '../scripts/build/specifiers.js';
import { readManifest } from '../scripts/build/workspaces.js';

let root;

beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'keyward-checks-'));
});

afterEach(() => rmSync(root, { recursive: true }));

function write(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    const text =
      typeof content === 'string' ? content : JSON.stringify(content);
    writeFileSync(join(root, name), text);
  }
}

describe("the root's tree", () => {
  it('renames our packages in imports, and nowhere else', () => {
    const code = (scope, internal) => `
      import a from '${scope}/a';
      export * from "${internal}a/internal";
      type B = import('${scope}/b').B;
      import c from '@other/c';
      const text = '@keyward/a';`;
    expect(unscope(code('@keyward', '@keyward/'))).toBe(code('keyward', '#'));
  });
});

describe('the dependency check', () => {
  function problems({
    code = "import 'x/y';",
    own = { x: '^1' },
    shared = { x: '^1' },
    peers = { '@keyward/keyring-api': '0.1.0' },
    version = '0.1.0',
  }) {
    write({
      'package.json': {
        name: 'keyward',
        version: '0.1.0',
        dependencies: shared,
      },
      'src/index.ts': '',
      'a/package.json': {
        name: '@keyward/a',
        version,
        exports: { '.': '' },
        dependencies: own,
        peerDependencies: peers,
      },
      'a/src/index.ts': `import '@keyward/keyring-api'; ${code}`,
      'api/package.json': {
        name: '@keyward/keyring-api',
        version: '0.1.0',
        exports: { '.': '' },
      },
      'api/src/index.ts': '',
      'a/src/index.test.ts': "import 'ethers';",
    });
    const read = (path) => ({ path, manifest: readManifest(path) });
    const workspaces = ['a', 'api'].map((name) => read(join(root, name)));
    return declarationProblems(read(root), workspaces).join('\n');
  }

  it('accepts manifests that match the imports', () => {
    expect(problems({})).toBe('');
  });

  it.each([
    ['a needs z', { code: "import 'x'; import type { Z } from 'z';" }],
    ['a declares x', { code: '' }],
    ['a needs events', { code: "import '@metamask/eth-sig-util';" }],
    ['a takes x at ^1', { shared: { x: '^2' } }],
    [
      'a takes @keyward/a at workspace:^',
      { own: { '@keyward/a': 'workspace:^' } },
    ],
    ['a takes @keyward/a at ^0.1.0', { own: { '@keyward/a': '^0.1.0' } }],
    ['a is at 0.1.1', { version: '0.1.1' }],
    ['a must take @keyward/keyring-api as a peer', { peers: {} }],
    [
      'a must take @keyward/keyring-api as a peer',
      { own: { '@keyward/keyring-api': '0.1.0' } },
    ],
    ['a imports @keyward/a/hidden', { code: "import '@keyward/a/hidden';" }],
    ['keyward needs x', { shared: {} }],
    ['keyward declares z', { shared: { x: '^1', z: '^1' } }],
  ])('reports that %s', (expected, change) => {
    expect(problems(change)).toContain(expected);
  });
});

describe('the licence check', () => {
  function problems(name, license) {
    write({
      'package.json': { dependencies: { a: '1' } },
      'node_modules/a/package.json': {
        license: 'MIT',
        dependencies: { [name]: '1' },
      },
      [`node_modules/a/node_modules/${name}/package.json`]: { license },
    });
    return licenceProblems(root);
  }

  it.each([
    'ISC',
    '(GPL-3.0 OR MIT)',
    '(MIT AND BSD-3-Clause)',
    { type: 'MIT' },
  ])('accepts %j', (licence) => {
    expect(problems('b', licence)).toEqual([]);
  });

  it.each([
    ['b', 'GPL-3.0'],
    ['b', '(MIT AND CC-BY-NC-4.0)'],
    ['b', 'GPL-3.0 AND (ISC OR MIT OR 0BSD)'],
    ['b', 'SEE LICENSE IN LICENSE'],
    ['b', { type: 'GPL-3.0' }],
    ['b', undefined],
    ['@metamask/keyring-api', 'MIT'],
  ])('refuses %s under %j, deep in the tree', (name, licence) => {
    expect(problems(name, licence)).toEqual([
      expect.stringContaining(`a > ${name} has`),
    ]);
  });
});
