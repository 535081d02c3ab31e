import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const TOO_LARGE = -32005;

const SIGNING = [
  'typed data',
  'typed data 3',
  'typed data, signer first',
  'typed data 1',
  'message',
  'decryption',
  'transaction',
];
const OPEN_TO_ALL = ['call', 'permissions', 'chain'];

const all = (names, outcome, prefix = '') =>
  Object.fromEntries(names.map((name) => [prefix + name, outcome]));

it('answers large requests in a heap of 96 MB, of which one request takes 30', async () => {
  const { outputFiles } = await build({
    entryPoints: [
      fileURLToPath(new URL('../../test/small-heap.ts', import.meta.url)),
    ],
    bundle: true,
    minify: true,
    write: false,
    platform: 'node',
    format: 'esm',
    banner: {
      js: "import{createRequire}from'node:module';const require=createRequire(import.meta.url);",
    },
  });
  const child = spawnSync(
    process.execPath,
    // Collecting on one thread takes less CPU time in all.
    ['--max-old-space-size=96', '--single-threaded-gc', '--input-type=module'],
    { input: outputFiles[0].text, encoding: 'utf8', timeout: 110_000 },
  );
  const lines = child.stdout.split('\n').filter(Boolean);

  expect(Object.fromEntries(lines.map((line) => JSON.parse(line)))).toEqual({
    ...all(SIGNING, 4100, '30 MB from stranger: '),
    ...all([...OPEN_TO_ALL, 'plug-in'], TOO_LARGE, '30 MB from stranger: '),
    ...all([...SIGNING, ...OPEN_TO_ALL], TOO_LARGE, '30 MB from dapp: '),
    '30 MB from dapp: plug-in': 'done',
    'tiny values to a keyring': 'limit-exceeded',
    ...all(['accents to decrypt', 'a long number'], -32602),
    ...all(
      [
        'tiny values',
        'tiny values in version 1',
        'tiny values to decrypt',
        'deep text',
        'missing structs',
        'shared objects to a plug-in',
        'bytes to a plug-in',
        'escapes in version 1',
        'escapes in a permission',
        'hidden characters',
        'hidden characters in names',
        'hidden characters in a string',
      ],
      TOO_LARGE,
    ),
    ...all(
      [
        'many numbers to a keyring',
        'a long string',
        'long bytes',
        'a long message',
        'a long message without 0x',
        'a long name',
        'a long type name',
        'many sign-ins',
        'many blank lines',
        'many short lines',
        'hidden characters that can be shown',
        'lone surrogates',
      ],
      'done',
    ),
  });
  expect(child.status).toBe(0);
}, 120_000);
